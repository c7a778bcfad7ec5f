import { toAccount } from '../account.js'
import type { Context } from '../context.js'
import { proveIdentity, withActing } from '../logins/acting.js'
import { forget, type Login } from '../logins/login.js'
import { deleteAccountRows } from '../store/accounts.js'
import { deleteImpersonationsBy } from '../store/sessions.js'
import type { AccountRow, Db } from '../store/tables.js'

export async function deleteAccount (context: Context, login: Login, { password }: { password?: string | undefined } = {}): Promise<void> {
  await proveIdentity(context, login, password)
  const account = await withActing(context, login, (db, acting) => erase(db, acting.account))
  await forget(login)
  await context.settings.deleteUser?.(toAccount(account))
}

export async function erase (db: Db, account: AccountRow): Promise<AccountRow> {
  await deleteImpersonationsBy(db, account.id)
  await deleteAccountRows(db, account.id)
  return account
}
