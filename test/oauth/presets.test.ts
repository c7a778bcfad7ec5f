// Each preset against a stand-in with that provider's documented quirks, which refuses what the provider would.
import * as oauth from 'fastify-passport-control/oauth'
import t from 'tap'
import { createOAuthSite, NEEDS_LOGIN, SECRET, useClock } from './support/site.js'
import { credentials, html, json, startStandIn } from './support/stand-in.js'

const DAY = 24 * 3600
const PICTURE = 'https://pictures.example/ada.png'
const INVALID_IDENTITY = '/login?error=invalid_identity'
const PATHS = { jwks: '/keys', emails: '/emails', exchange: '/exchange', renewal: '/renewal' }

/** Moves the preset's issuer, and every endpoint that it has, to the stand-in. */
async function setUp (t, name, quirks, options = {}) {
  const standIn = await startStandIn(t, quirks)
  const usual = oauth[name]({ ...credentials, ...options })
  const endpoints = Object.fromEntries(Object.keys(usual.endpoints).map((key) => [key, standIn.endpoints[key] ?? standIn.origin + PATHS[key]]))
  const issuer = usual.issuer?.replace(/^https:\/\/[^/]+/, standIn.origin)
  standIn.issuer = issuer
  const site = await createOAuthSite(t, {
    providers: [oauth[name]({ ...credentials, ...options, endpoints, issuer })], tokenStore: createStore(), secret: SECRET, verify: (identity) => { last = identity; return { id: 1 } }
  })
  let last
  const logIn = () => site.browser().logIn(`/auth/${usual.name}`)
  return {
    standIn,
    logIn,
    asked: () => standIn.callsTo('/authorize').at(-1).query,
    token: () => site.app.oauth.getAccessTokenOf({ id: 1 }, usual.name),
    tokens: () => last.tokens,
    /** Logs in. Gives the profile less `raw`, or else where the login ended. */
    async profile () {
      const end = await logIn()
      const { raw, ...profile } = last?.profile ?? {}
      return end === '/home' ? profile : end
    }
  }
}

function createStore () {
  let value
  return { get: () => value, set: (_user, _provider, sealed) => { value = sealed }, delete: () => { value = undefined } }
}

const needingUserAgent = (answer) => (user, call) => call.headers['user-agent'] === 'fastify-passport-control' ? answer(user) : html(403)
const only = (user, fields) => Object.fromEntries(Object.entries(user).filter(([field]) => fields.includes(field)))

t.test('Google', async (t) => {
  const advance = useClock(t)
  let consents = 0
  const quirks = {
    user: { sub: '1081', email: 'ada@example.com', email_verified: true, name: 'Ada', picture: PICTURE },
    rotates: false,
    givesRefreshToken: (asked) => asked.access_type === 'offline' && consents++ === 0
  }
  const { standIn, profile, token, asked } = await setUp(t, 'google', quirks)
  t.strictSame(await profile(), { provider: 'google', id: '1081', email: 'ada@example.com', emailVerified: true, name: 'Ada', picture: PICTURE })
  t.equal(asked().scope, 'openid email profile')
  standIn.claims = { iss: standIn.origin.replace('http://', '') }
  t.has(await profile(), { id: '1081' }, 'iss may lack its scheme')
  for (const round of [1, 2]) {
    advance(3600)
    t.ok(standIn.ownerOf(await token()), `the first consent's refresh token serves refresh ${round}`)
  }
  standIn.claims = { iss: 'accounts.example' }
  t.equal(await profile(), INVALID_IDENTITY)

  const workspace = await setUp(t, 'google', quirks, { hostedDomain: 'Example.com', authorizationParams: { prompt: 'consent' } })
  for (const [hd, end] of [[undefined, INVALID_IDENTITY], ['other.example', INVALID_IDENTITY], ['example.com', '/home']]) {
    workspace.standIn.claims = { hd }
    t.equal(await workspace.logIn(), end, `hd claim ${hd}`)
  }
  t.has(workspace.asked(), { hd: 'Example.com', prompt: 'consent', access_type: 'offline' })
})

t.test('GitHub', async (t) => {
  const advance = useClock(t)
  const encode = (fields, { headers }) => headers.accept === 'application/json'
    ? json(fields)
    : { status: 200, headers: { 'content-type': 'application/x-www-form-urlencoded' }, body: String(new URLSearchParams(JSON.parse(JSON.stringify(fields)))) }
  const { standIn, profile, token, tokens, asked } = await setUp(t, 'github', {
    user: { id: 583231, login: 'ada', name: null, email: null, avatar_url: PICTURE },
    lifetime: 8 * 3600,
    tokenReply: (reply, call) => encode({ ...reply, token_type: 'bearer', expires_in: String(reply.expires_in), scope: 'read:user,user:email' }, call),
    refuse: (_error, call) => encode({ error: call.form.refresh_token ? 'bad_refresh_token' : 'bad_verification_code' }, call),
    userInfo: needingUserAgent(json)
  })
  const list = (...addresses) => { standIn.routes['/emails'] = ({ headers }) => standIn.ownerOf(headers.authorization.slice(7)) ? json(addresses) : html(401) }
  standIn.callback = { iss: `${standIn.origin}/login/oauth` }

  list({ email: 'old@example.com', verified: true }, { email: 'ada@example.com', primary: true, verified: true })
  t.strictSame(await profile(), { provider: 'github', id: '583231', email: 'ada@example.com', emailVerified: true, name: 'ada', username: 'ada', picture: PICTURE })
  t.equal(asked().scope, 'read:user user:email')
  t.strictSame(tokens().scopes, ['read:user', 'user:email'])
  advance(8 * 3600)
  t.ok(standIn.ownerOf(await token()))
  standIn.revoke()
  advance(8 * 3600)
  await t.rejects(token(), NEEDS_LOGIN, 'an error under status 200')

  list({ email: 'ada@example.com', primary: true, verified: false })
  t.has(await profile(), { email: 'ada@example.com', emailVerified: false })
  standIn.user.email = 'public@example.com'
  standIn.routes['/emails'] = () => json({ message: 'Resource not accessible by integration' }, 403)
  t.has(await profile(), { email: 'public@example.com', emailVerified: false })
  standIn.tokenReply = (reply) => encode(reply, { headers: {} })
  t.has(await profile(), { id: '583231' }, 'a form-encoded reply')
  standIn.routes['/emails'] = () => html(503)
  t.equal(await profile(), '/login?error=provider_unavailable', 'an outage is not taken for "no address"')
  standIn.callback = { code: 'expired' }
  t.equal(await profile(), '/login?error=provider_error')
})

t.test('Microsoft', async (t) => {
  const advance = useClock(t)
  const [ours, theirs, personal] = ['aaaaaaaa-0000-1111-2222-333333333333', 'bbbbbbbb-0000-1111-2222-333333333333', '9188040d-6c67-4c5b-b112-36a304b66dad']
  const quirks = {
    user: { sub: 'per-app', oid: 'object-id', email: 'ada@example.com', email_verified: true, name: 'Ada', preferred_username: 'ada@corp.example' },
    givesRefreshToken: ({ scope }) => scope.split(' ').includes('offline_access')
  }
  const from = (standIn, tid, more = {}) => { standIn.claims = { tid, iss: `${standIn.origin}/${tid}/v2.0`, ...more } }

  const { standIn, profile, token } = await setUp(t, 'microsoft', quirks)
  from(standIn, ours)
  t.strictSame(await profile(), { provider: 'microsoft', id: `${ours}:object-id`, email: 'ada@example.com', emailVerified: false, name: 'Ada', username: 'ada@corp.example' })
  advance(3600)
  t.ok(standIn.ownerOf(await token()))
  from(standIn, theirs, { xms_edov: true })
  t.has(await profile(), { id: `${theirs}:object-id`, emailVerified: true })
  for (const wrong of [{ tid: theirs }, { tid: undefined }, { oid: undefined }, { tid: '{tenantid}', iss: standIn.issuer }]) {
    from(standIn, ours, wrong)
    t.equal(await profile(), INVALID_IDENTITY, Object.keys(wrong).join())
  }

  for (const [tenant, admitted] of [['common', [ours, theirs, personal]], ['organizations', [ours, theirs]], ['consumers', [personal]], [ours.toUpperCase(), [ours]]]) {
    const site = await setUp(t, 'microsoft', quirks, { tenant })
    for (const tid of [ours, theirs, personal]) {
      from(site.standIn, tid)
      t.equal(await site.logIn(), admitted.includes(tid) ? '/home' : INVALID_IDENTITY, `${tenant} and ${tid}`)
    }
  }
})

t.test('Facebook', async (t) => {
  const advance = useClock(t)
  const refuse = () => json({ error: { message: 'Invalid verification code format.', type: 'OAuthException', code: 100 } }, 400)
  const { standIn, profile, token, asked } = await setUp(t, 'facebook', {
    user: { id: '10158', name: 'Ada', email: 'ada@example.com', picture: { data: { url: PICTURE } } },
    pkce: 'ignored',
    clientAuth: ['body'],
    givesRefreshToken: () => false,
    refuse,
    userInfo: (user, { query }) => json(only(user, query.fields?.split(',') ?? ['id', 'name']))
  })
  standIn.routes['/token'] = ({ method, query }, usual) => {
    if (method !== 'GET') return usual()
    const user = query.grant_type === 'fb_exchange_token' && query.client_id === credentials.clientId && query.client_secret === credentials.clientSecret && standIn.ownerOf(query.fb_exchange_token)
    return user ? json({ access_token: standIn.issueAccessToken(user, 60 * DAY), token_type: 'bearer', expires_in: 60 * DAY }) : refuse()
  }
  t.strictSame(await profile(), { provider: 'facebook', id: '10158', email: 'ada@example.com', emailVerified: false, name: 'Ada', picture: PICTURE })
  t.equal(asked().scope, 'email public_profile')
  advance(59 * DAY)
  t.ok(standIn.ownerOf(await token()), 'the token is a long-lived one')
  advance(DAY)
  await t.rejects(token(), NEEDS_LOGIN)

  standIn.user = { id: '10159', name: 'Bob' }
  t.strictSame(await profile(), { provider: 'facebook', id: '10159', emailVerified: false, name: 'Bob' })
  for (const [callback, code] of [[{ code: 'expired' }, 'provider_error'], [{ error_code: '1349' }, 'provider_error'], [{ error: 'access_denied', error_code: '200' }, 'access_denied']]) {
    standIn.callback = callback
    t.equal(await profile(), `/login?error=${code}`)
  }
})

t.test('X', async (t) => {
  const advance = useClock(t)
  const quirks = {
    user: { id: '2244994945', name: 'Ada', username: 'ada', profile_image_url: PICTURE, confirmed_email: 'ada@example.com' },
    clientAuth: ['basic'],
    lifetime: 7200,
    givesRefreshToken: ({ scope }) => scope.split(' ').includes('offline.access'),
    refuse: () => json({ error: 'invalid_request', error_description: 'Value passed for the token was invalid.' }, 400),
    userInfo: (user, { query }) => json({ data: only(user, ['id', 'name', 'username', ...query['user.fields'].split(',')]) })
  }
  const { standIn, profile, token, asked } = await setUp(t, 'x', quirks)
  const withoutAddress = { provider: 'x', id: '2244994945', emailVerified: false, name: 'Ada', username: 'ada', picture: PICTURE }
  t.strictSame(await profile(), { ...withoutAddress, email: 'ada@example.com', emailVerified: true })
  t.equal(asked().scope, 'users.read tweet.read users.email offline.access')
  t.ok(asked().state.length <= 500)
  for (const round of [1, 2]) {
    advance(7200)
    t.ok((await Promise.all([token(), token()])).every(standIn.ownerOf), `single-use refresh token ${round}`)
  }
  standIn.revoke()
  advance(7200)
  await t.rejects(token(), NEEDS_LOGIN)
  t.strictSame(await (await setUp(t, 'x', quirks, { scopes: ['users.read', 'tweet.read'] })).profile(), withoutAddress)
})

t.test('LinkedIn', async (t) => {
  const { standIn, profile, tokens, asked } = await setUp(t, 'linkedin', {
    user: { sub: '782bbtaQ', given_name: 'Ada', family_name: 'L', email: 'ada@example.com', picture: PICTURE },
    pkce: 'refused',
    clientAuth: ['body'],
    claims: { nonce: undefined, email_verified: 'true' },
    givesRefreshToken: () => false,
    tokenReply: (reply) => json({ ...reply, token_type: undefined, scope: 'email,openid,profile' })
  })
  t.strictSame(await profile(), { provider: 'linkedin', id: '782bbtaQ', email: 'ada@example.com', emailVerified: true, name: 'Ada L', picture: PICTURE })
  t.has(asked(), { scope: 'openid profile email', code_challenge: undefined })
  t.strictSame(tokens().scopes, ['email', 'openid', 'profile'])
  for (const flag of ['false', undefined]) {
    standIn.claims.email_verified = flag
    t.has(await profile(), { emailVerified: false })
  }
  standIn.claims.nonce = 'another'
  t.equal(await profile(), INVALID_IDENTITY, 'a nonce that is there must be right')
  standIn.callback = { error: 'user_cancelled_login' }
  t.equal(await profile(), '/login?error=access_denied')
})

t.test('Instagram', async (t) => {
  const advance = useClock(t)
  const flat = (reply) => `{"access_token":"${reply.access_token}","user_id":17841400000000001,"permissions":["instagram_business_basic"]}`
  const { standIn, profile, token, asked } = await setUp(t, 'instagram', {
    user: { id: '9007199254740993', user_id: '17841400000000001', username: 'ada', profile_picture_url: PICTURE },
    pkce: 'refused',
    clientAuth: ['body'],
    tokenReply: (reply) => ({ status: 200, body: flat(reply) }),
    refuse: () => json({ error_type: 'OAuthException', code: 400, error_message: 'Matching code was not found' }, 400),
    userInfo: (user, { query }) => json(only(user, query.fields.split(',')))
  }, { scopes: ['instagram_business_basic', 'instagram_business_content_publish'] })
  const issuedAt = new Map()
  const longLived = (isRight) => ({ query }) => {
    const user = isRight(query) && standIn.ownerOf(query.access_token)
    if (!user) return json({ error: { type: 'OAuthException', code: 190 } }, 400)
    const accessToken = standIn.issueAccessToken(user, 60 * DAY)
    issuedAt.set(accessToken, Date.now())
    return json({ access_token: accessToken, token_type: 'bearer', expires_in: 60 * DAY })
  }
  standIn.routes['/exchange'] = longLived((query) => query.grant_type === 'ig_exchange_token' && query.client_secret === credentials.clientSecret)
  standIn.routes['/renewal'] = longLived((query) => query.grant_type === 'ig_refresh_token' && Date.now() - issuedAt.get(query.access_token) >= DAY * 1000)

  const expected = { provider: 'instagram', id: '9007199254740993', emailVerified: false, name: 'ada', username: 'ada', picture: PICTURE }
  t.strictSame(await profile(), expected)
  t.equal(asked().scope, 'instagram_business_basic,instagram_business_content_publish')
  standIn.tokenReply = (reply) => ({ status: 200, body: `{"data":[${flat(reply)}]}` })
  t.strictSame(await profile(), expected)

  for (const [days, renewals] of [[0, 0], [31, 0], [2, 1], [59, 2]]) {
    advance(days * DAY)
    t.ok(standIn.ownerOf(await token()))
    t.equal(standIn.callsTo('/renewal').length, renewals)
  }
  standIn.revoke()
  advance(40 * DAY)
  await t.rejects(token(), NEEDS_LOGIN, 'revoked')
  await profile()
  advance(61 * DAY)
  await t.rejects(token(), NEEDS_LOGIN, 'expired')
  t.equal(standIn.callsTo('/renewal').length, 3)
  standIn.callback = { code: 'expired' }
  t.equal(await profile(), '/login?error=provider_error')
})

t.test('Discord', async (t) => {
  const advance = useClock(t)
  const { standIn, profile, token, asked } = await setUp(t, 'discord', {
    user: { id: '80351110224678912', username: 'ada', global_name: 'Ada', avatar: '8342', email: 'ada@example.com', verified: true },
    lifetime: 7 * DAY,
    userInfo: needingUserAgent(json)
  })
  t.strictSame(await profile(), {
    provider: 'discord', id: '80351110224678912', email: 'ada@example.com', emailVerified: true, name: 'Ada', username: 'ada', picture: 'https://cdn.discordapp.com/avatars/80351110224678912/8342.png'
  })
  t.equal(asked().scope, 'identify email')
  advance(7 * DAY)
  t.ok(standIn.ownerOf(await token()))
  standIn.user = { id: '2', username: 'bob', global_name: null, avatar: null, email: null, verified: true }
  t.strictSame(await profile(), { provider: 'discord', id: '2', emailVerified: false, name: 'bob', username: 'bob' })
})

t.test('oauth2()', async (t) => {
  const generic = { name: 'forum', endpoints: { authorization: 'http://127.0.0.1:1/', token: 'http://127.0.0.1:1/', userInfo: 'http://127.0.0.1:1/' } }
  const { standIn, profile, asked } = await setUp(t, 'oauth2', { user: { id: 7, name: 'Ada' }, clientAuth: ['body'] }, generic)
  t.strictSame(await profile(), { provider: 'forum', id: '7', emailVerified: false, name: 'Ada' })
  t.equal(asked().scope, undefined)
  for (const id of [2 ** 53, undefined, '', {}]) {
    standIn.user = { id }
    t.equal(await profile(), INVALID_IDENTITY, `the id ${id}`)
  }

  const mapped = await setUp(t, 'oauth2', { user: { member: { key: 'k1', nick: 'ada' } }, clientAuth: ['basic'], pkce: 'refused' }, {
    ...generic, clientAuth: 'basic', pkce: false, profile: async ({ member }) => ({ id: member.key, username: member.nick })
  })
  t.strictSame(await mapped.profile(), { provider: 'forum', id: 'k1', emailVerified: false, name: 'ada', username: 'ada' })
})

t.test('oidc() sends its secret as discovery says, unless told otherwise', async (t) => {
  for (const [accepts, announced, clientAuth] of [['basic'], ['body', ['client_secret_post']], ['body', ['client_secret_basic'], 'body']]) {
    const standIn = await startStandIn(t, { clientAuth: [accepts], metadata: { token_endpoint_auth_methods_supported: announced } })
    const { browser } = await createOAuthSite(t, { providers: [oauth.oidc({ name: 'corp', issuer: standIn.origin, ...credentials, clientAuth })] })
    t.equal(await browser().logIn('/auth/corp'), '/home')
  }
})
