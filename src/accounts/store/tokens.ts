import type { Db, TokenPurpose, TokenRow } from './tables.js'

export async function insertToken (db: Db, token: TokenRow): Promise<void> {
  await db.insertInto('tokens').values(token).execute()
}

export function findTokenRow (db: Db, purpose: TokenPurpose, hash: string, now: number): Promise<TokenRow | undefined> {
  return db.selectFrom('tokens').selectAll().where('hash', '=', hash).where('purpose', '=', purpose).where('expires_at', '>', now).executeTakeFirst()
}

export async function updateToken (db: Db, hash: string, changes: Partial<TokenRow>): Promise<void> {
  await db.updateTable('tokens').set(changes).where('hash', '=', hash).execute()
}

export async function deleteToken (db: Db, hash: string): Promise<void> {
  await db.deleteFrom('tokens').where('hash', '=', hash).execute()
}

export async function deleteTokens (db: Db, accountId: string, purposes: readonly TokenPurpose[]): Promise<void> {
  await db.deleteFrom('tokens').where('account_id', '=', accountId).where('purpose', 'in', purposes).execute()
}

export async function deleteSessionTokensOf (db: Db, accountId: string, keptSessionId = ''): Promise<void> {
  await db.deleteFrom('tokens').where('account_id', '=', accountId).where('session_id', '<>', keptSessionId).execute()
}
