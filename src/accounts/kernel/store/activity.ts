import type { Origin } from '../inputs/client.js'
import { sql } from './kysely.vendor.js'
import type { ActivityRow, Db } from './tables.js'

export async function insertActivity (db: Db, event: Omit<ActivityRow, 'id'>): Promise<void> {
  await db.insertInto('activity').values(event).execute()
}

export function listActivityRows (
  db: Db,
  table: 'activity' | 'kept_activity',
  accountId: string,
  before: number,
  limit: number,
  types?: readonly string[]
): Promise<ActivityRow[]> {
  return db.selectFrom(table).selectAll()
    .where('account_id', '=', accountId)
    .where('id', '<', before)
    .$if(types !== undefined, (query) => query.where('type', 'in', types!))
    .orderBy('id', 'desc')
    .limit(limit)
    .execute()
}

type OwnersEvent = 'account-created' | 'login' | 'password-reset'

// A stranger can add any number of other events. The first condition is that of an index which leaves those out.
function selectOwners (db: Db, accountId: string, types: readonly OwnersEvent[]) {
  return db.selectFrom('activity').select('id').where(sql<boolean>`type in ('account-created', 'login', 'password-reset')`)
    .where('account_id', '=', accountId).where('type', 'in', types).limit(1)
}

/** Whether the account with this address has logged in or reset its password from that network. */
export async function isOwnersNetwork (db: Db, email: string, network: string): Promise<boolean> {
  const account = await db.selectFrom('accounts').select('id').where('email', '=', email).executeTakeFirst()
  const events = selectOwners(db, account?.id ?? '', ['login', 'password-reset'])
  return await events.where('network', '=', network).executeTakeFirst() !== undefined
}

/** Whether this browser on this network has made the account or logged in to it. */
export async function isKnownClient (db: Db, accountId: string, { network, user_agent: userAgent }: Origin): Promise<boolean> {
  const found = await selectOwners(db, accountId, ['account-created', 'login']).where('actor_id', 'is', null)
    .where('network', network === null ? 'is' : '=', network).where('user_agent', userAgent === null ? 'is' : '=', userAgent)
    .executeTakeFirst()
  return found !== undefined
}

export async function isMadeByAdmin (db: Db, accountId: string): Promise<boolean> {
  return await selectOwners(db, accountId, ['account-created']).where('actor_id', 'is not', null).executeTakeFirst() !== undefined
}

export async function isAddedAfter (db: Db, accountId: string, time: number): Promise<boolean> {
  return await selectOwners(db, accountId, ['account-created']).where('created_at', '>', time).executeTakeFirst() !== undefined
}

/** Copies what the account did as an administrator to where its deletion does not reach. */
export async function keepActionsOf (db: Db, accountId: string): Promise<void> {
  const columns = ['id', 'account_id', 'type', 'actor_id', 'ip', 'network', 'user_agent', 'details', 'created_at'] as const
  await db.insertInto('kept_activity').columns(columns)
    .expression(db.selectFrom('activity').select(columns).where('account_id', '=', accountId).where('actor_id', '=', accountId)).execute()
}
