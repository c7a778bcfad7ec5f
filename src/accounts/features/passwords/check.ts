// Checks the password of a user who is logged in already.
import { recordRefusal } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { WrongPasswordError } from '../../kernel/errors.js'
import { checkGuess } from '../../kernel/limits/guesses.js'
import { readActing, refuseImpersonator } from '../../kernel/logins/acting.js'
import { noteProof } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import type { ReplacementProof } from '../../kernel/logins/replacement.js'
import { renew, sourceOf } from '../../kernel/logins/visit.js'
import { findAccount } from '../../kernel/store/accounts.js'
import type { AccountRow } from '../../kernel/store/tables.js'
import { checkTypedPassword, requirePasswordsOn } from './rules.js'

async function checkOwnPassword (context: Context, login: Login, account: AccountRow, typed: unknown, name?: string): Promise<boolean> {
  const isRight = await guessPassword(context, account, checkTypedPassword(typed, name))
  if (!isRight) await recordRefusal(context.db, account.id, 'password-check-failed', sourceOf(login))
  return isRight
}

export async function requirePassword (context: Context, login: Login, account: AccountRow, typed: unknown, name?: string): Promise<void> {
  if (!await checkOwnPassword(context, login, account, typed, name)) throw new WrongPasswordError()
}

export async function verifyPassword (context: Context, login: Login, { password }: { password: string }): Promise<boolean> {
  const acting = await readActing(context, login)
  refuseImpersonator(acting)
  const isRight = await checkOwnPassword(context, login, acting.account, password)
  if (!isRight) return false
  await noteProof(context, login)
  await renew(login)
  return true
}

/** A retry of a password change proves itself by the new password, which a thief of the old login does not know. */
export function proofOfNewPassword (context: Context, typed: unknown): ReplacementProof {
  return {
    async isRight (accountId) {
      const account = await findAccount(context.db, 'id', accountId)
      return account !== undefined && guessPassword(context, account, checkTypedPassword(typed, 'newPassword'))
    }
  }
}

export async function guessPassword (context: Context, account: AccountRow, password: string): Promise<boolean> {
  requirePasswordsOn(context)
  const { limiter, provided: { hasher } } = context
  return checkGuess(await limiter.hold('passwordCheck', account.id), () => hasher.verify(account.password_hash, password))
}
