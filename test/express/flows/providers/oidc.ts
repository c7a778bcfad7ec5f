import { createPrivateKey } from 'node:crypto'
import { serve } from '../servers.js'
import { client } from './oauth2.js'

/** oidc-provider, with a login page that takes the browser's `x-account` header; `nobody` declines. */
export async function startOidcProvider (t, keys) {
  const { default: Provider } = await import('oidc-provider')
  const origin = await serve(t, (request, response) => (request.url.startsWith('/interaction/') ? interact : listener)(request, response))

  const provider = new Provider(origin, {
    clients: [{
      client_id: client.clientID,
      client_secret: client.clientSecret,
      token_endpoint_auth_method: 'client_secret_post',
      // A native client may be called back on any port, and each host has its own.
      application_type: 'native',
      redirect_uris: ['http://127.0.0.1/callback'],
      response_types: ['code', 'code id_token'],
      grant_types: ['authorization_code', 'implicit']
    }],
    jwks: { keys: [createPrivateKey(keys.key).export({ format: 'jwk' })] },
    cookies: { keys: ['cookie key'] },
    features: { devInteractions: { enabled: false } },
    findAccount: (context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 }
  })
  const listener = provider.callback()

  async function interact (request, response) {
    const accountId = request.headers['x-account']
    if (accountId === 'nobody') return provider.interactionFinished(request, response, { error: 'access_denied' })
    const grant = new provider.Grant({ accountId, clientId: client.clientID })
    grant.addOIDCScope('openid')
    return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } })
  }

  return origin
}
