// Finds the rows whose users could not log in as they did before.
import type { Context } from '../../kernel/context.js'
import { InvalidInputError } from '../../kernel/errors.js'
import type { Newcomer } from './read-row.js'

/** Refuses a row whose own credentials cannot work. */
export function checkWaysIn ({ settings }: Context, newcomer: Newcomer): Newcomer {
  const { account, identities, hasEmailCodes } = newcomer
  const hasProvider = identities.length > 0
  if (account.email === null && account.password_hash !== null && !hasProvider) {
    throw new InvalidInputError('email', 'given with a password, since users log in by their address')
  }
  if (hasEmailCodes && account.email_verified_at === null) {
    throw new InvalidInputError('emailCodes', 'false unless the row has a confirmed address to send the codes to')
  }
  if (hasEmailCodes && !hasProvider && !(settings.passwords.areOn && account.password_hash !== null)) {
    throw new InvalidInputError('emailCodes',
      'false unless the user logs in by a password or a provider, since one mailbox is never both factors')
  }
  return newcomer
}

/** An application may give the account an address later, or have a way in of its own. So these rows do not fail. */
export function findWarning ({ account, identities }: Newcomer): string | undefined {
  if (account.email !== null) return undefined
  if (identities.length === 0) return 'Nobody can log in to this account, since it has no address and no provider.'
  return account.password_hash === null ? undefined : 'The password cannot log in, since the account has no address.'
}
