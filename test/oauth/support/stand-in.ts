// A provider on loopback that checks what it is sent. Its behaviour is plain data, which a test may change at any time.
import '../../support/loopback-only.js'
import { hash, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { SignJWT } from 'jose'
import { ecPair, nowInSeconds } from '../../support/tokens.js'

export const credentials = { clientId: 'the-client', clientSecret: 'client-secret_1.0' }

export const json = (value, status = 200) => ({ status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) })
export const html = (status) => ({ status, headers: { 'content-type': 'text/html' }, body: '<h1>Back soon</h1>' })
export const silence = () => new Promise(() => {})

const defaults = () => ({
  /** Who logs in next. */
  user: { sub: 'ada', email: 'ada@example.com', email_verified: true, name: 'Ada' } as any,
  /** Or `'refused'`, or `'ignored'`. */
  pkce: 'required',
  clientAuth: ['body', 'basic'],
  lifetime: 3600,
  /** Whether a refresh token is single-use. If not, a refresh gives no new one. */
  rotates: true,
  givesRefreshToken: (_asked) => true,
  keys: { id: 'first', ...ecPair() } as any,
  alg: 'ES256',
  /** Merged into the callback's query, the ID token and the discovery document. */
  callback: {},
  claims: {},
  metadata: {},
  tokenReply: (tokens, _call) => json(tokens),
  refuse: (error, _call) => json({ error }, 400),
  userInfo: (user, _call) => json(user),
  /** By path, in place of the usual answer. Each is given the call, and a function for the usual answer. */
  routes: {} as Record<string, any>
})

export async function startStandIn (t, quirks = {}) {
  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams } = new URL(request.url, origin)
    const call = { path, method: request.method, headers: request.headers, query: Object.fromEntries(searchParams), form: Object.fromEntries(new URLSearchParams(await text(request))) }
    self.calls.push(call)
    const usual = () => routes[path]?.(call) ?? html(404)
    const { status, headers, body, hangsUp } = await (self.routes[path] ?? usual)(call, usual)
    if (hangsUp) request.socket.destroy()
    else response.writeHead(status, headers).end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const origin = `http://127.0.0.1:${server.address().port}`
  const close = () => server.close().closeAllConnections()
  t.teardown(close)

  const [codes, accessTokens, refreshTokens] = [new Map(), new Map(), new Map()]
  const mint = (kind, table, value) => {
    const secret = `${kind}-${randomUUID()}`
    table.set(secret, value)
    self.secrets.push(secret)
    return secret
  }
  const self = {
    ...defaults(),
    origin,
    issuer: origin,
    close,
    calls: [] as any[],
    /** Every code and token so far. */
    secrets: [credentials.clientSecret],
    endpoints: { authorization: `${origin}/authorize`, token: `${origin}/token`, userInfo: `${origin}/user` },
    callsTo: (path) => self.calls.filter((call) => call.path === path),
    refreshes: () => self.calls.filter(({ form }) => form.grant_type === 'refresh_token').length,
    issueAccessToken: (user, lifetime) => mint('access', accessTokens, { user, expiresAt: Date.now() + lifetime * 1000 }),
    /** The user of an access token that is valid. */
    ownerOf: (token) => accessTokens.get(token)?.expiresAt > Date.now() ? accessTokens.get(token).user : undefined,
    revoke () {
      accessTokens.clear()
      refreshTokens.clear()
    },
    signIdToken: (claims) => new SignJWT(claims).setProtectedHeader({ alg: self.alg, kid: self.keys.id }).sign(self.keys.privateKey),
    ...quirks
  }

  const isClient = ({ headers, form }) => headers.authorization === undefined
    ? self.clientAuth.includes('body') && form.client_id === credentials.clientId && form.client_secret === credentials.clientSecret
    : self.clientAuth.includes('basic') && headers.authorization === `Basic ${btoa(`${credentials.clientId}:${credentials.clientSecret}`)}`

  async function redeem (call) {
    const { code, code_verifier: verifier, redirect_uri: redirectUri } = call.form
    const { asked, user } = codes.get(code) ?? {}
    codes.delete(code)
    if (self.pkce === 'refused' && verifier !== undefined) return self.refuse('invalid_client', call)
    if (asked?.redirect_uri !== redirectUri || (self.pkce === 'required' && hash('sha256', verifier ?? '', 'base64url') !== asked.code_challenge)) return self.refuse('invalid_grant', call)
    const claims = { iss: self.issuer, aud: credentials.clientId, iat: nowInSeconds(), exp: nowInSeconds() + 600, nonce: asked.nonce, ...user, ...self.claims }
    const idToken = asked.scope?.split(' ').includes('openid') ? await self.signIdToken(claims) : undefined
    if (idToken) self.secrets.push(idToken)
    return grant(call, user, self.givesRefreshToken(asked), idToken)
  }

  function refresh (call) {
    const user = refreshTokens.get(call.form.refresh_token)
    if (self.rotates) refreshTokens.delete(call.form.refresh_token)
    return user === undefined ? self.refuse('invalid_grant', call) : grant(call, user, self.rotates)
  }

  const grant = (call, user, refreshable, idToken?) => self.tokenReply({
    token_type: 'Bearer',
    access_token: self.issueAccessToken(user, self.lifetime ?? Infinity),
    expires_in: self.lifetime,
    refresh_token: refreshable ? mint('refresh', refreshTokens, user) : undefined,
    id_token: idToken
  }, call)

  const routes = {
    '/.well-known/openid-configuration': () => json({
      issuer: self.issuer, authorization_endpoint: `${origin}/authorize`, token_endpoint: `${origin}/token`, userinfo_endpoint: `${origin}/user`, jwks_uri: `${origin}/keys`, ...self.metadata
    }),
    '/keys': () => json({ keys: [{ ...self.keys.publicKey.export({ format: 'jwk' }), kid: self.keys.id }] }),
    '/authorize': ({ query: asked }) => {
      if (asked.client_id !== credentials.clientId || asked.response_type !== 'code' || (self.pkce === 'required' && asked.code_challenge_method !== 'S256')) return html(400)
      const query = new URLSearchParams({ code: mint('code', codes, { asked, user: self.user }), state: asked.state, ...self.callback })
      return { status: 302, headers: { location: `${asked.redirect_uri}?${query}` } }
    },
    '/token': (call) => {
      const isForm = call.method === 'POST' && call.headers['content-type'].startsWith('application/x-www-form-urlencoded')
      if (!isForm || !isClient(call)) return self.refuse('invalid_client', call)
      return call.form.grant_type === 'refresh_token' ? refresh(call) : redeem(call)
    },
    '/user': (call) => {
      const user = self.ownerOf(call.headers.authorization?.replace('Bearer ', '') ?? call.query.access_token)
      return user === undefined ? json({ error: 'invalid_token' }, 401) : self.userInfo(user, call)
    }
  }
  return self
}
