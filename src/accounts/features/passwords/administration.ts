// What an administrator does to an account's password.
import { isUnconfirmed } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { NoEmailError } from '../../kernel/errors.js'
import { markOccasion } from '../../kernel/lifecycle/occasions.js'
import { administer, authorize, refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { deliver, notify } from '../../kernel/messages/delivery.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { insertToken, listTokenRows } from '../../kernel/store/tokens.js'
import { replaceUnproved } from '../attributes/stored.js'
import { draftPasswordNotice } from './change.js'
import { beginReset } from './reset.js'
import { checkNewPassword, hashNewPassword, requirePasswordsOn } from './rules.js'

export async function setPassword (context: Context, id: string, password: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  const hash = await hashNewPassword(context, checkNewPassword(context, password))
  const notice = await administer(context, id, by, async (db, account, source) => {
    // The new password will outlast a confirmation, and a stranger's attributes must not do so with it.
    if (isUnconfirmed(account)) await updateAccount(db, id, { attributes: replaceUnproved(account.attributes) })
    await record(db, id, 'password-changed', source)
    await endAsByReset(context, db, account)
    const changed = await updateAccount(db, id, { password_hash: hash })
    return draftPasswordNotice(context, db, changed)
  })
  notify(context, notice)
}

// A reset confirms the address and this does not, so the links that would do so stay.
async function endAsByReset (context: Context, db: Db, account: AccountRow): Promise<void> {
  const links = await listTokenRows(db, account.id, ['confirm-email'], Date.now())
  await markOccasion(context, db, 'password-reset', account)
  for (const link of links) await insertToken(db, link)
}

export async function startPasswordReset (context: Context, id: string, by?: Login): Promise<void> {
  requirePasswordsOn(context)
  const source = await authorize(context, by)
  const account = await requireAccount(context, id)
  const token = account.email === null ? undefined : await beginReset(context, account, source)
  if (token === undefined) throw new NoEmailError()
  await deliver(context, id, { kind: 'reset-password', to: account.email!, token })
}
