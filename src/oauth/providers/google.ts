import { InvalidOptionError } from '../../core/errors.js'
import { defineProvider, OPENID_OPTIONS } from '../define-provider.js'
import { findIssuerFault } from '../flow/id-token-faults.js'
import { fromStandardClaims } from '../profile.js'
import type { NativeOptions, OpenIdOptions, Provider } from '../provider.js'

export interface GoogleOptions extends OpenIdOptions, NativeOptions {
  /** Admits only the users of this Google Workspace domain. */
  hostedDomain?: string
}

export function google (options: GoogleOptions): Provider {
  return defineProvider('google', options, ({ hostedDomain }) => {
    // An unset environment variable must not open the login to everyone.
    if ('hostedDomain' in options && !hostedDomain) throw new InvalidOptionError('hostedDomain', 'a domain, or left out')
    return {
      name: 'google',
      isGoogle: true,
      issuer: 'https://accounts.google.com',
      endpoints: {
        authorization: 'https://accounts.google.com/o/oauth2/v2/auth',
        token: 'https://oauth2.googleapis.com/token',
        userInfo: 'https://openidconnect.googleapis.com/v1/userinfo',
        jwks: 'https://www.googleapis.com/oauth2/v3/certs'
      },
      scopes: ['openid', 'email', 'profile'],
      authorizationParams: { access_type: 'offline', ...hostedDomain && { hd: hostedDomain } },
      idToken: {
        // Google says when its user authenticated, but cannot be made to ask them again.
        cannotMeet: ['acr'],
        needsClaimsRequest: true,
        findFault (claims, issuer) {
          // The `hd` parameter is only a hint; the claim is the proof.
          if (hostedDomain && claims.hd !== hostedDomain.toLowerCase()) return 'does not have "hostedDomain" as its "hd"'
          // Google may leave the scheme out of `iss`.
          return claims.iss === issuer.replace(/^https?:\/\//, '') ? undefined : findIssuerFault(claims, issuer)
        }
      },
      // A Workspace administrator has restricted the application or the account.
      revokedErrors: ['admin_policy_enforced', 'access_denied'],
      readProfile: (_api, claims) => fromStandardClaims(claims)
    }
  }, ['hostedDomain', 'audiences', ...OPENID_OPTIONS])
}
