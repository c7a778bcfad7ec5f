import { InvalidOptionError } from '../../core/errors.js'
import { ProviderError } from '../errors.js'
import { defineProvider, isSecureAddress, member, type Provider, type ProviderOptions } from '../provider.js'

export interface GitHubOptions extends ProviderOptions {
  /** The address of a GitHub Enterprise Server. */
  enterpriseUrl?: string
}

export function github (options: GitHubOptions): Provider {
  return defineProvider('github', options, ({ enterpriseUrl }) => {
    if (enterpriseUrl !== undefined && !isSecureAddress(enterpriseUrl)) throw new InvalidOptionError('enterpriseUrl', 'an https URL, or an http one on loopback')
    const site = enterpriseUrl?.replace(/\/$/, '') ?? 'https://github.com'
    const api = enterpriseUrl === undefined ? 'https://api.github.com' : `${site}/api/v3`
    return {
      name: 'github',
      issuer: `${site}/login/oauth`,
      endpoints: { authorization: `${site}/login/oauth/authorize`, token: `${site}/login/oauth/access_token`, userInfo: `${api}/user`, emails: `${api}/user/emails` },
      scopes: ['read:user', 'user:email'],
      revokedErrors: ['bad_refresh_token'],
      async readProfile ({ get, endpoints }) {
        const user = await get(endpoints.userInfo!)
        // Only this list says whether an address is verified. An application without the permission is refused it.
        const listed = await get(endpoints.emails!).catch((error) => { if (!(error instanceof ProviderError)) throw error })
        const addresses = Array.isArray(listed) ? listed.map(member) : []
        const best = addresses.find(({ primary, verified }) => primary && verified) ?? addresses.find(({ verified }) => verified) ?? addresses.find(({ primary }) => primary)
        return { id: user.id, email: best?.email ?? user.email, emailVerified: best?.verified, name: user.name, username: user.login, picture: user.avatar_url, raw: user }
      }
    }
  }, ['enterpriseUrl'])
}
