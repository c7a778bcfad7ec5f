import { fromStandardClaims } from '../profile.js'
import { defineProvider, type Provider, type ProviderOptions } from '../provider.js'
import { checkClientAuth } from './oauth2.js'

export interface OidcOptions extends ProviderOptions {
  name: string
  /** Exactly as the provider's discovery document gives it. */
  issuer: string
  /** How the client secret is sent. By default, as discovery says. */
  clientAuth?: 'body' | 'basic'
}

export function oidc (options: OidcOptions): Provider {
  return defineProvider('oidc', options, ({ name, clientAuth }) => ({
    name,
    discovers: true,
    endpoints: {},
    scopes: ['openid', 'email', 'profile'],
    clientAuth: checkClientAuth(clientAuth),
    idToken: {},
    readProfile: (_api, claims) => fromStandardClaims(claims)
  }), ['clientAuth'])
}
