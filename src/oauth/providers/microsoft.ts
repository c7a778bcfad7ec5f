import { InvalidOptionError } from '../../core/errors.js'
import { defineProvider, OPENID_OPTIONS } from '../define-provider.js'
import { findIssuerFault } from '../flow/id-token-faults.js'
import { fromStandardClaims } from '../profile.js'
import type { OpenIdOptions, Provider } from '../provider.js'

export interface MicrosoftOptions extends OpenIdOptions {
  /** A tenant's id, or `'organizations'`, `'consumers'` or `'common'`. Default `'common'`, which admits every Microsoft account. */
  tenant?: string
}

const PERSONAL_TENANT = '9188040d-6c67-4c5b-b112-36a304b66dad'
const GUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/
const HOST = 'https://login.microsoftonline.com'

export function microsoft (options: MicrosoftOptions): Provider {
  return defineProvider('microsoft', options, () => {
    // An unset environment variable must not open the login to every tenant.
    const tenant = 'tenant' in options ? String(options.tenant).toLowerCase() : 'common'
    if (!GUID.test(tenant) && !['common', 'organizations', 'consumers'].includes(tenant)) {
      throw new InvalidOptionError('tenant', 'the tenant\'s id (a GUID), or "organizations", "consumers" or "common"')
    }
    if (options.trustEmail === true && ['common', 'organizations'].includes(tenant)) {
      throw new InvalidOptionError('trustEmail',
        'left out unless "tenant" names one tenant, since anyone can make a tenant and give its users any address')
    }
    // All tenants share their signing keys, so only `tid` tells them apart.
    const admits = (id: string): boolean =>
      ({ common: true, organizations: id !== PERSONAL_TENANT, consumers: id === PERSONAL_TENANT })[tenant] ?? id === tenant

    return {
      name: 'microsoft',
      issuer: `${HOST}/{tenantid}/v2.0`,
      endpoints: {
        authorization: `${HOST}/${tenant}/oauth2/v2.0/authorize`,
        token: `${HOST}/${tenant}/oauth2/v2.0/token`,
        jwks: `${HOST}/${tenant}/discovery/v2.0/keys`
      },
      scopes: ['openid', 'profile', 'email', 'offline_access'],
      idToken: {
        // Only the tokens of v1.0 have `acr`.
        cannotMeet: ['acr'],
        findFault (claims, issuer) {
          const { tid, oid } = claims
          if (typeof tid !== 'string' || !GUID.test(tid) || !admits(tid)) return 'has no "tid" that "tenant" admits'
          if (typeof oid !== 'string' || oid === '') return 'has no "oid", which needs the scope "profile"'
          return findIssuerFault(claims, issuer.replace('{tenantid}', tid))
        }
      },
      readProfile: (_api, claims) => ({
        ...fromStandardClaims(claims),
        id: `${claims.tid}:${claims.oid}`,
        // A tenant's administrator can put any address in `email`. This optional claim says that its domain is theirs.
        emailVerified: claims.xms_edov
      })
    }
  }, ['tenant', ...OPENID_OPTIONS])
}
