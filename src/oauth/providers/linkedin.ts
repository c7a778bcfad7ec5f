import { defineProvider, OPENID_OPTIONS } from '../define-provider.js'
import { fromStandardClaims } from '../profile.js'
import type { OpenIdOptions, Provider } from '../provider.js'

export function linkedin (options: OpenIdOptions): Provider {
  return defineProvider('linkedin', options, () => ({
    name: 'linkedin',
    issuer: 'https://www.linkedin.com/oauth',
    endpoints: {
      authorization: 'https://www.linkedin.com/oauth/v2/authorization',
      token: 'https://www.linkedin.com/oauth/v2/accessToken',
      userInfo: 'https://api.linkedin.com/v2/userinfo',
      jwks: 'https://www.linkedin.com/oauth/openid/jwks'
    },
    scopes: ['openid', 'profile', 'email'],
    // LinkedIn refuses a code verifier and does not echo the nonce.
    pkce: false,
    idToken: { echoesNonce: false, cannotMeet: ['acr', 'maxAge'] },
    revokedErrors: ['invalid_request', 'refresh_token_client_mismatch'],
    readProfile: (_api, claims) => fromStandardClaims(claims)
  }), OPENID_OPTIONS)
}
