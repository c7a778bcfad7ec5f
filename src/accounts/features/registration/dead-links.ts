import { toAccount, type Account } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { InvalidTokenError } from '../../kernel/errors.js'
import { findAccountOfUsedLink } from '../../kernel/secrets/used-links.js'
import { AlreadyConfirmedError } from './errors.js'

const accountsOfRepeats = new WeakMap<object, Account>()

/** The error for a token that is not valid. */
export async function explainDeadLink (context: Context, purpose: 'confirm-email' | 'change-email', text: unknown): Promise<Error> {
  const account = await findAccountOfUsedLink(context.db, purpose, text)
  if (account === undefined) return new InvalidTokenError()
  const error = new AlreadyConfirmedError()
  if (!context.provided.usesPasswords) error.message = 'This address is confirmed already. Log in.'
  accountsOfRepeats.set(error, toAccount(context, account))
  return error
}

/** The account, if the error says only that its address is confirmed already. */
export function findAlreadyConfirmed (error: unknown): Account | undefined {
  return accountsOfRepeats.get(error as object)
}
