// Reads the address in a provider's profile.
import type { ProvenIdentity } from '../../../oauth/flow/identity.js'
import { holdsMailbox } from '../../../oauth/mailbox.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'

export interface ProviderAddress {
  email: string | null
  /** Enough for an address that no account has. */
  isVerified: boolean
  /** Needed to enter or claim an account by its address, or to take the address from one. */
  provesMailbox: boolean
}

/** Pass the flow's own profile, since a copy proves no mailbox. */
export function readProviderAddress ({ profile }: ProvenIdentity): ProviderAddress {
  const email = readAddress(profile.email)
  // Folding can make two mailboxes one address here, and the provider has verified only the one that it named.
  const isVerified = profile.emailVerified && email !== null && localPart(profile.email!.trim()) === localPart(email)
  return { email, isVerified, provesMailbox: isVerified && holdsMailbox(profile) }
}

function localPart (address: string): string {
  return address.slice(0, address.lastIndexOf('@')).replace(/[A-Z]/g, (letter) => letter.toLowerCase())
}

function readAddress (input: string | undefined): string | null {
  try {
    return normalizeEmail(input)
  } catch {
    return null
  }
}
