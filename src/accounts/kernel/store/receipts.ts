import type { Db, ReceiptKind, ReceiptRow } from './tables.js'

/** Does nothing if there is a receipt with this hash already. */
export async function insertReceipt (db: Db, receipt: ReceiptRow): Promise<void> {
  await db.insertInto('receipts').values(receipt).onConflict((conflict) => conflict.doNothing()).execute()
}

export function listReceipts (db: Db, kind: ReceiptKind, hashes: readonly string[], now: number): Promise<ReceiptRow[]> {
  return db.selectFrom('receipts').selectAll().where('kind', '=', kind).where('hash', 'in', hashes).where('expires_at', '>', now).execute()
}

export async function deleteReceipts (db: Db, accountId: string, kinds: readonly ReceiptKind[]): Promise<void> {
  await db.deleteFrom('receipts').where('account_id', '=', accountId).where('kind', 'in', kinds).execute()
}

export async function deleteReceiptsOfLinks (db: Db, accountId: string): Promise<void> {
  const spared: ReceiptKind[] = ['deletion', 'superseded', 'replacement', 'renewal']
  await db.deleteFrom('receipts').where('account_id', '=', accountId).where('kind', 'not in', spared).execute()
}

export async function prolongReceipt (db: Db, hash: string, expiresAt: number): Promise<void> {
  await db.updateTable('receipts').set({ expires_at: expiresAt }).where('hash', '=', hash).execute()
}

export async function deleteReceipt (db: Db, hash: string): Promise<void> {
  await db.deleteFrom('receipts').where('hash', '=', hash).execute()
}
