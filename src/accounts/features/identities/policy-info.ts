import type { ProvenIdentity } from '../../../oauth/flow/identity.js'

/** What policies get for a login in a browser, so that an app is no way around a rule about the profile. */
export function infoOf ({ profile, tokens }: ProvenIdentity): object {
  return Object.defineProperty({ profile, returnTo: undefined, linked: false }, 'tokens', { value: tokens })
}
