import { sql } from './kysely.vendor.js'
import { prepareLookup, type Lookup } from './lookup.js'
import type { Store } from './store.js'
import type { AccountRow, Db, SessionRow } from './tables.js'

/** What a request needs of an account, named so that it can stand beside another table's columns. */
export interface JoinedAccount extends Pick<AccountRow, 'user_id' | 'email' | 'email_verified_at' | 'status' | 'roles' | 'attributes'> {
  account_id: string
  has_password: number
  account_created_at: number
}

export const JOINED_ACCOUNT = [
  'accounts.user_id',
  'accounts.email',
  'accounts.email_verified_at',
  'accounts.status',
  'accounts.roles',
  'accounts.attributes',
  'accounts.created_at as account_created_at',
  sql<number>`case when password_hash is null then 0 else 1 end`.as('has_password')
] as const

export interface LoginRow extends
  JoinedAccount,
  Pick<SessionRow, 'id' | 'mode' | 'method' | 'impersonator_id'>,
  Pick<SessionRow, 'secret_expires_at' | 'second_factor_at' | 'created_at' | 'last_seen_at' | 'expires_at'> {}

export type FindLogin = Lookup<LoginRow>

export function prepareFindLogin (store: Store, column: 'id' | 'secret_hash'): FindLogin {
  const select = store.db.selectFrom('sessions').innerJoin('accounts', 'accounts.id', 'sessions.account_id')
    .select(['sessions.id', 'account_id', 'mode', 'method', 'secret_expires_at', 'impersonator_id'])
    .select(['sessions.created_at', 'last_seen_at', 'expires_at', 'second_factor_at'])
    .select(JOINED_ACCOUNT)
  return prepareLookup(store, select, `sessions.${column}`)
}

export function findSessionRow (db: Db, column: 'id' | 'secret_hash', value: string): Promise<SessionRow | undefined> {
  return db.selectFrom('sessions').selectAll().where(column, '=', value).executeTakeFirst()
}

/** `start` is the first three groups of a UUID. */
export function listSessionsByIdStart (db: Db, start: string): Promise<SessionRow[]> {
  return db.selectFrom('sessions').selectAll()
    .where('id', '>=', `${start}-0000-000000000000`).where('id', '<=', `${start}-ffff-ffffffffffff`).execute()
}

export function listSessionRows (db: Db, accountId: string): Promise<SessionRow[]> {
  return db.selectFrom('sessions').selectAll().where('account_id', '=', accountId).orderBy('last_seen_at', 'desc').orderBy('id').execute()
}

export async function insertSession (db: Db, session: SessionRow): Promise<void> {
  await db.insertInto('sessions').values(session).execute()
}

export async function updateSession (db: Db, id: string, changes: Partial<SessionRow>): Promise<void> {
  await db.updateTable('sessions').set(changes).where('id', '=', id).execute()
}

/** Deletes the session, its tokens, and any impersonation begun from it. */
export async function deleteSession (db: Db, { id, account_id: accountId }: Pick<SessionRow, 'id' | 'account_id'>): Promise<void> {
  await db.deleteFrom('tokens').where('session_id', '=', id).execute()
  await db.deleteFrom('sessions').where('id', '=', id).execute()
  await db.deleteFrom('sessions').where('impersonator_id', '=', accountId).where('parent_id', '=', id).execute()
}

export async function deleteSessionsOf (db: Db, accountId: string, keptId = ''): Promise<void> {
  await db.deleteFrom('sessions').where('account_id', '=', accountId).where('id', '<>', keptId).execute()
  await deleteImpersonationsBy(db, accountId)
}

export async function deleteImpersonationsBy (db: Db, accountId: string): Promise<void> {
  await db.deleteFrom('sessions').where('impersonator_id', '=', accountId).execute()
}

export async function deleteImpersonationsOf (db: Db, accountId: string): Promise<void> {
  await db.deleteFrom('sessions').where('account_id', '=', accountId).where('impersonator_id', 'is not', null).execute()
}
