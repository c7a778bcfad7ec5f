import { record, type Source } from '../activity/log.js'
import type { Context } from '../context.js'
import { checkOwnPassword, proveIdentity, readActing, refuseImpersonator, withActing } from '../logins/acting.js'
import { endLogins } from '../logins/ending.js'
import { replaceSession } from '../logins/grants.js'
import { handOver, sourceOf, type Grant, type Login } from '../logins/login.js'
import { dispatch } from '../messages/delivery.js'
import type { AccountRow, Db } from '../store/tables.js'
import { deleteTokens } from '../store/tokens.js'
import { checkNewPassword } from './rules.js'

export interface PasswordChange {
  /** Left out if the account has none. */
  currentPassword?: string | undefined
  newPassword: string
}

export async function verifyPassword (context: Context, login: Login, { password }: { password: string }): Promise<boolean> {
  const acting = await readActing(context, login)
  refuseImpersonator(acting)
  return checkOwnPassword(context, login, acting.account, password)
}

/** The caller's own session is replaced too, since whoever prompted the change may hold a copy of it. */
export async function changePassword (context: Context, login: Login, { currentPassword, newPassword }: PasswordChange): Promise<Grant> {
  const password = checkNewPassword(newPassword, context.settings.passwords.minLength, 'newPassword')
  await proveIdentity(context, login, currentPassword, 'currentPassword')
  const hash = await context.hasher.hash(password)

  const { account, grant } = await withActing(context, login, async (db, { session, account: before }) => {
    const account = await replacePassword(db, before, hash, sourceOf(login))
    return { account, grant: await replaceSession(context, db, account, session) }
  })
  announcePasswordChange(context, account)
  return handOver(login, grant)
}

export async function replacePassword (db: Db, account: AccountRow, hash: string, source: Source): Promise<AccountRow> {
  await deleteTokens(db, account.id, ['reset-password'])
  await record(db, account.id, 'password-changed', source)
  return endLogins(db, account, undefined, { password_hash: hash })
}

export function announcePasswordChange (context: Context, account: AccountRow): void {
  if (account.email_verified_at !== null) dispatch(context, account.id, { kind: 'password-changed', to: account.email! })
}
