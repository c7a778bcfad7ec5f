import { createHmac, randomUUID } from 'node:crypto'
import { json, redirectTo, router, serve } from '../servers.js'

const consumer = { consumerKey: 'client', consumerSecret: 'secret' }

/** An OAuth 1.0a provider. It checks signatures, so a token's secret must have survived in the session. */
export async function startOAuth1Provider (t) {
  const tokens = new Map()

  function issue (details) {
    const issued = { oauth_token: randomUUID(), oauth_token_secret: randomUUID() }
    tokens.set(issued.oauth_token, { ...details, secret: issued.oauth_token_secret })
    return [200, {}, String(new URLSearchParams({ ...issued, user_id: details.account ?? '' }))]
  }

  const signed = (answer) => (query, { method, url, headers }) => {
    const fields = [...headers.authorization.matchAll(/(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, decodeURIComponent(value)])
    const { oauth_signature: signature, ...given } = { ...query, ...Object.fromEntries(fields) }
    const token = tokens.get(given.oauth_token)
    const sorted = Object.keys(given).sort().map((name) => `${name}=${encodeURIComponent(given[name])}`).join('&')
    const base = [method, origin + url.split('?')[0], sorted].map(encodeURIComponent).join('&')
    const expected = createHmac('sha1', `${consumer.consumerSecret}&${token?.secret ?? ''}`).update(base).digest('base64')
    return signature === expected ? answer(given, token) : json({ errors: [{ message: 'Bad signature' }] }, 401)
  }

  const origin = await serve(t, router({
    '/request': signed((given) => issue({ callback: given.oauth_callback })),
    '/authorize': ({ oauth_token: name }, { headers: { 'x-account': account } }) => {
      const { callback } = Object.assign(tokens.get(name), { account })
      return redirectTo(callback, account === 'nobody' ? { denied: name } : { oauth_token: name, oauth_verifier: 'verifier' })
    },
    '/access': signed((given, { account }) => issue({ account })),
    '/profile': signed((given, { account }) => json({ id_str: account }))
  }))

  return {
    ...consumer,
    requestTokenURL: `${origin}/request`,
    userAuthorizationURL: `${origin}/authorize`,
    accessTokenURL: `${origin}/access`,
    userProfileURL: `${origin}/profile`
  }
}
