// Reads the address in a provider's profile.
import type { ProvenIdentity } from '../../../oauth/flow/identity.js'
import { holdsMailbox } from '../../../oauth/mailbox.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'

/** Enough for an address that no account has. */
export function isVouchedFor ({ profile }: ProvenIdentity, email: string | null): boolean {
  const localPart = (address: string): string =>
    address.slice(0, address.lastIndexOf('@')).replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  return profile.emailVerified && email !== null && localPart(profile.email!.trim()) === localPart(email)
}

/** Needed to enter or claim an account by its address, or to take the address from one. Pass the flow's own profile. */
export function provesMailbox (identity: ProvenIdentity, email: string | null): boolean {
  return isVouchedFor(identity, email) && holdsMailbox(identity.profile)
}

export function readAddress (input: string | undefined): string | null {
  try {
    return normalizeEmail(input)
  } catch {
    return null
  }
}
