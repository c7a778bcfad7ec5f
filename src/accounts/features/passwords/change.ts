import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import { readWaysIn } from '../../kernel/proof/ways-in.js'
import { withActing } from '../../kernel/logins/acting.js'
import { proveBeforeEnding } from '../../kernel/proof/fresh-proof.js'
import type { Grant, Login } from '../../kernel/logins/login.js'
import { orAsRetry, replaceSession } from '../../kernel/logins/replacement.js'
import { handOver, sourceOf } from '../../kernel/logins/visit.js'
import { notify, type Notice } from '../../kernel/messages/delivery.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { proofOfNewPassword } from './check.js'
import { checkNewPassword, hashNewPassword } from './rules.js'

export interface PasswordChange {
  /** Left out if the account has none. */
  currentPassword?: string | undefined
  newPassword: string
}

/** The caller's own session is replaced too, since whoever prompted the change may hold a copy of it. */
export async function changePassword (context: Context, login: Login, { currentPassword, newPassword }: PasswordChange): Promise<Grant> {
  const password = checkNewPassword(context, newPassword, 'newPassword')
  const proof = proofOfNewPassword(context, newPassword)

  return handOver(login, await orAsRetry(context, login, proof, async () => {
    await proveBeforeEnding(context, login, currentPassword, 'currentPassword')
    const hash = await hashNewPassword(context, password)
    const { notice, grant } = await withActing(context, login, async (db, { session, account: before }) => {
      const account = await replacePassword(context, db, before, hash, sourceOf(login), session.id)
      return { notice: await draftPasswordNotice(context, db, account), grant: await replaceSession(context, db, account, session, proof) }
    })
    notify(context, notice, sourceOf(login).client)
    return grant
  }))
}

async function replacePassword (
  context: Context,
  db: Db,
  account: AccountRow,
  hash: string,
  source: Source,
  keptSessionId: string
): Promise<AccountRow> {
  await deleteTokens(db, account.id, ['reset-password'])
  await record(db, account.id, 'password-changed', source)
  return endLogins(context, db, account, keptSessionId, { password_hash: hash })
}

/** It lists the other ways in, since a new password stops nobody who has added one. */
export async function draftPasswordNotice (context: Context, db: Db, account: AccountRow): Promise<Notice> {
  return { account, kind: 'password-changed', waysIn: await readWaysIn(context, db, account) }
}
