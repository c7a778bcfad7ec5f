// Whether a provider's word on an address still holds today. Google verifies another service's address once, and goes
// on calling it verified after the mailbox has changed hands. It answers only for Gmail and for Workspace (`hd`).
import type { Profile, Provider } from './provider.js'

const GMAIL = /@(gmail|googlemail)\.com$/i
const GOOGLE_HOST = 'accounts.google.com'

// Not a field, since applications store and compare profiles. A copy proves nothing.
const provingMailbox = new WeakSet<Profile>()

/** `oidc()` and `oauth2()` can be pointed at Google too. */
function isGoogle (provider: Provider): boolean {
  const urls = [provider.issuer, provider.endpoints.authorization]
  return provider.isGoogle === true || urls.some((url) => url !== undefined && new URL(url).host === GOOGLE_HOST)
}

export function noteMailbox (provider: Provider, profile: Profile): Profile {
  const { email = '', emailVerified, raw: { hd } } = profile
  const isHosted = GMAIL.test(email.trim()) || (typeof hd === 'string' && hd !== '')
  if (emailVerified && (isHosted || !isGoogle(provider))) provingMailbox.add(profile)
  return profile
}

export const holdsMailbox = (profile: Profile): boolean => provingMailbox.has(profile)
