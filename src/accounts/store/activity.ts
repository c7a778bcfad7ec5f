import type { ActivityRow, Db } from './tables.js'

export async function insertActivity (db: Db, event: Omit<ActivityRow, 'id'>): Promise<void> {
  await db.insertInto('activity').values(event).execute()
}

export function listActivityRows (db: Db, accountId: string, before: number, limit: number): Promise<ActivityRow[]> {
  return db.selectFrom('activity').selectAll().where('account_id', '=', accountId).where('id', '<', before).orderBy('id', 'desc').limit(limit).execute()
}

export async function hasActivityFrom (db: Db, email: string, network: string, types: readonly string[]): Promise<boolean> {
  const found = await db.selectFrom('activity').innerJoin('accounts', 'accounts.id', 'activity.account_id').select('activity.id')
    .where('email', '=', email).where('network', '=', network).where('type', 'in', types).limit(1).executeTakeFirst()
  return found !== undefined
}
