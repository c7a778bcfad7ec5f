// The tables with an encrypted column, for re-encrypting it under a new secret.
import type { Db } from './tables.js'

export const SEALED_TABLES = ['factors', 'identities'] as const
type SealedTable = typeof SEALED_TABLES[number]

const BATCH = 200

export async function listOwnersOfSealed (db: Db, table: SealedTable, after: string): Promise<string[]> {
  const rows = await db.selectFrom(table).select('account_id').distinct().where('sealed', 'is not', null).where('account_id', '>', after)
    .orderBy('account_id').limit(BATCH).execute()
  return rows.map((row) => row.account_id)
}

/** Gives the number of values. The caller holds the account's lock. */
export async function rewriteSealed (db: Db, table: SealedTable, accountId: string, rewrite: (sealed: string) => string): Promise<number> {
  const rows = await db.selectFrom(table).select('sealed').where('account_id', '=', accountId).where('sealed', 'is not', null).execute()
  for (const { sealed } of rows) {
    await db.updateTable(table).set({ sealed: rewrite(sealed!) }).where('account_id', '=', accountId).where('sealed', '=', sealed).execute()
  }
  return rows.length
}
