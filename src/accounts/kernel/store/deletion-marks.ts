// While the application's `deleteUser` runs no lock can be held, so a receipt says that the account is going.
import { ForbiddenError } from '../../../core/errors.js'
import type { Db } from './tables.js'

export async function listBeingDeleted (db: Db, accountIds: readonly string[]): Promise<string[]> {
  const rows = await db.selectFrom('receipts').select('account_id').where('account_id', 'in', accountIds)
    .where('kind', '=', 'deletion').where('expires_at', '>', Date.now()).execute()
  return rows.map((row) => row.account_id)
}

/** The caller holds the account's lock. */
export async function refuseBeingDeleted (db: Db, accountId: string): Promise<void> {
  if ((await listBeingDeleted(db, [accountId])).length === 0) return
  throw Object.assign(new ForbiddenError(), { message: 'This account is being deleted.' })
}
