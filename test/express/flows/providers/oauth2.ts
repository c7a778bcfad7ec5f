import { createHash, createPublicKey, randomUUID } from 'node:crypto'
import { createSigner } from 'fast-jwt'
import { json, postTo, redirectTo, router, serve } from '../servers.js'

export const client = { clientID: 'client', clientSecret: 'secret' }

const sha256 = (text) => createHash('sha256').update(text).digest()

/** An OAuth 2 and OpenID provider over TLS. The browser's `x-account` header logs in; `nobody` declines. */
export async function startOAuth2Provider (t, keys) {
  const codes = new Map()
  const accounts = new Map()
  const signer = createSigner({ key: keys.key, algorithm: 'RS256', kid: 'key', expiresIn: 600_000 })
  const sign = (claims) => signer({ iss: origin, aud: client.clientID, ...claims })

  function authorize (asked, { headers: { 'x-account': sub } }) {
    const { redirect_uri: callback, response_type: type, state, nonce } = asked
    const answer = asked.response_mode === 'form_post' ? postTo : redirectTo
    if (sub === 'nobody') return answer(callback, { error: 'access_denied', state })

    const code = type.includes('code') ? randomUUID() : undefined
    codes.set(code, { ...asked, sub })
    const idToken = type.includes('id_token') ? sign({ sub, nonce, c_hash: code && sha256(code).toString('base64url', 0, 16) }) : undefined
    // Apple posts the name beside the code.
    const user = asked.scope === 'name email' ? JSON.stringify({ name: { firstName: sub } }) : undefined
    return answer(callback, { code, state, id_token: idToken, user })
  }

  function token ({ code, client_id: id, redirect_uri: callback, code_verifier: verifier }) {
    const asked = codes.get(code)
    const challenge = verifier && sha256(verifier).toString('base64url')
    if (!codes.delete(code) || id !== client.clientID || callback !== asked.redirect_uri || challenge !== asked.code_challenge) {
      return json({ error: 'invalid_grant' }, 400)
    }
    const accessToken = randomUUID()
    accounts.set(accessToken, asked.sub)
    return json({ access_token: accessToken, token_type: 'Bearer', id_token: sign({ sub: asked.sub, nonce: asked.nonce }) })
  }

  // One document that every provider's profile parser can read.
  function profile (query, { headers }) {
    const id = accounts.get(headers.authorization?.split(' ')[1] ?? query.access_token ?? query.oauth2_access_token)
    const name = { preferredLocale: { language: 'en', country: 'US' }, localized: { en_US: id } }
    return id === undefined ? json({ error: 'invalid_token' }, 401) : json({ id, sub: id, data: { id }, firstName: name, lastName: name })
  }

  const origin = await serve(t, router({
    '/authorize': authorize,
    '/token': token,
    '/profile': profile,
    '/v1.0/me/': profile,
    '/keys': () => json({ keys: [{ ...createPublicKey(keys.key).export({ format: 'jwk' }), kid: 'key' }] }),
    '/metadata': () => json({
      issuer: origin,
      authorization_endpoint: `${origin}/authorize`,
      token_endpoint: `${origin}/token`,
      userinfo_endpoint: `${origin}/profile`,
      jwks_uri: `${origin}/keys`,
      id_token_signing_alg_values_supported: ['RS256']
    })
  }), keys)

  return { origin, sign, profileURL: `${origin}/profile`, options: { ...client, authorizationURL: `${origin}/authorize`, tokenURL: `${origin}/token` } }
}
