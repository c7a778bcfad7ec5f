// Each entry takes the tables from one version to the next. A released entry never changes.
import type { ColumnDefinitionBuilder } from 'kysely'
import { sql } from './kysely.vendor.js'
import type { Store } from './store.js'

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()
const key = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull().primaryKey()
const owner = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull().references('accounts.id').onDelete('cascade')

async function index ({ db, prefix }: Store, table: string, ...indexes: string[][]): Promise<void> {
  for (const columns of indexes) await db.schema.createIndex(`${prefix}${table}_${columns[0]}`).on(table).columns(columns).execute()
}

async function addAccounts (store: Store): Promise<void> {
  const { schema } = store.db
  await schema.createTable('accounts')
    .addColumn('id', 'text', key)
    .addColumn('user_id', 'text', (column) => column.notNull().unique())
    .addColumn('email', 'text', (column) => column.unique())
    .addColumn('email_verified_at', 'bigint')
    .addColumn('password_hash', 'text')
    .addColumn('contested', 'integer', required)
    .addColumn('status', 'text', required)
    .addColumn('roles', 'text', required)
    .addColumn('generation', 'integer', required)
    .addColumn('created_at', 'bigint', required)
    .execute()
  await index(store, 'accounts', ['created_at', 'id'])

  await schema.createTable('sessions')
    .addColumn('id', 'text', key)
    .addColumn('account_id', 'text', owner)
    .addColumn('mode', 'text', required)
    .addColumn('method', 'text', required)
    .addColumn('secret_hash', 'text', (column) => column.unique())
    .addColumn('secret_expires_at', 'bigint', required)
    .addColumn('remember', 'integer', required)
    .addColumn('impersonator_id', 'text')
    .addColumn('parent_id', 'text')
    .addColumn('ip', 'text')
    .addColumn('user_agent', 'text')
    .addColumn('created_at', 'bigint', required)
    .addColumn('last_seen_at', 'bigint', required)
    .addColumn('expires_at', 'bigint', required)
    .execute()
  await index(store, 'sessions', ['account_id'], ['impersonator_id'], ['expires_at'])

  await schema.createTable('tokens')
    .addColumn('hash', 'text', key)
    .addColumn('purpose', 'text', required)
    .addColumn('account_id', 'text', owner)
    .addColumn('session_id', 'text')
    .addColumn('data', 'text')
    .addColumn('used_at', 'bigint')
    .addColumn('expires_at', 'bigint', required)
    .execute()
  await index(store, 'tokens', ['account_id'], ['session_id'], ['expires_at'])

  await schema.createTable('activity')
    .addColumn('id', store.isPostgres ? 'bigserial' : 'integer', key)
    .addColumn('account_id', 'text', owner)
    .addColumn('type', 'text', required)
    .addColumn('actor_id', 'text')
    .addColumn('ip', 'text')
    .addColumn('network', 'text')
    .addColumn('user_agent', 'text')
    .addColumn('details', 'text', required)
    .addColumn('created_at', 'bigint', required)
    .execute()
  await index(store, 'activity', ['account_id', 'id'], ['created_at'])

  await schema.createTable('limits')
    .addColumn('key', 'text', key)
    .addColumn('points', 'integer', required)
    .addColumn('expires_at', 'bigint', required)
    .execute()
  await index(store, 'limits', ['expires_at'])
}

async function addSecondFactors ({ db: { schema }, prefix }: Store): Promise<void> {
  await schema.alterTable('sessions').addColumn('second_factor_at', 'bigint').execute()
  await schema.createTable('factors')
    .addColumn('account_id', 'text', owner)
    .addColumn('method', 'text', required)
    .addColumn('sealed', 'text')
    .addColumn('last_step', 'bigint')
    .addColumn('phone', 'text')
    .addColumn('created_at', 'bigint', required)
    .addPrimaryKeyConstraint(`${prefix}factors_pkey`, ['account_id', 'method'])
    .execute()
  await schema.createTable('backup_codes')
    .addColumn('account_id', 'text', owner)
    .addColumn('hash', 'text', required)
    .addColumn('salt', 'text', required)
    .addPrimaryKeyConstraint(`${prefix}backup_codes_pkey`, ['account_id', 'hash'])
    .execute()
}

async function addIdentities ({ db: { schema }, prefix }: Store): Promise<void> {
  await schema.createTable('identities')
    .addColumn('provider', 'text', required)
    .addColumn('subject', 'text', required)
    .addColumn('account_id', 'text', owner)
    .addColumn('sealed', 'text')
    .addColumn('leased_until', 'bigint', required)
    .addColumn('created_at', 'bigint', required)
    .addPrimaryKeyConstraint(`${prefix}identities_pkey`, ['provider', 'subject'])
    .addUniqueConstraint(`${prefix}identities_account_id`, ['account_id', 'provider'])
    .execute()
}

async function addReceiptsAndKeptActivity (store: Store): Promise<void> {
  const { db, prefix } = store
  await db.schema.createTable('receipts')
    .addColumn('hash', 'text', key)
    .addColumn('kind', 'text', required)
    .addColumn('account_id', 'text', owner)
    .addColumn('data', 'text')
    .addColumn('expires_at', 'bigint', required)
    .execute()
  await index(store, 'receipts', ['account_id'], ['expires_at'])

  await db.schema.createTable('kept_activity')
    .addColumn('id', 'bigint', required)
    .addColumn('account_id', 'text', required)
    .addColumn('type', 'text', required)
    .addColumn('actor_id', 'text')
    .addColumn('ip', 'text')
    .addColumn('network', 'text')
    .addColumn('user_agent', 'text')
    .addColumn('details', 'text', required)
    .addColumn('created_at', 'bigint', required)
    .addPrimaryKeyConstraint(`${prefix}kept_activity_pkey`, ['account_id', 'id'])
    .execute()
  await index(store, 'kept_activity', ['created_at'])

  // Earlier formats let a login keep its proof of a second factor after the account's last one had gone.
  await db.updateTable('sessions').set({ second_factor_at: null })
    .where('second_factor_at', 'is not', null)
    .where((row) => row.not(row.exists(row.selectFrom('factors').select('method')
      .whereRef('factors.account_id', '=', 'sessions.account_id'))))
    .execute()
}

async function addAttributesAndUpstreams ({ db: { schema }, prefix }: Store): Promise<void> {
  await schema.alterTable('accounts').addColumn('attributes', 'text').execute()
  for (const column of ['proved_at', 'full_proof_at']) await schema.alterTable('sessions').addColumn(column, 'bigint').execute()
  for (const column of ['upstream', 'upstream_subject', 'upstream_session', 'upstream_sealed', 'spent_factors']) {
    await schema.alterTable('sessions').addColumn(column, 'text').execute()
  }
  for (const column of ['upstream_subject', 'upstream_session']) {
    await schema.createIndex(`${prefix}sessions_${column}`).on('sessions').column(column).where(column, 'is not', null).execute()
  }
}

async function addIndexesForGrowth (store: Store): Promise<void> {
  const { db: { schema }, prefix } = store
  const create = (table: string, name: string) => schema.createIndex(`${prefix}${table}_${name}`).on(table)
  await index(store, 'accounts', ['status', 'created_at', 'id'])
  // Only the start of the list, since all of it may not fit into an entry of PostgreSQL's.
  await create('accounts', 'roles').expression(sql`substr(roles, 1, 500), created_at, id`).where(sql<boolean>`roles <> '[]'`).execute()
  await create('accounts', 'unconfirmed').columns(['created_at', 'id']).where(sql<boolean>`email_verified_at is null`).execute()
  await create('activity', 'of_owner').columns(['account_id', 'network'])
    .where(sql<boolean>`type in ('account-created', 'login', 'password-reset')`).execute()

  // After ANALYZE, SQLite takes an index that is mostly nulls for useless, and scans the table.
  for (const [table, column] of [['sessions', 'impersonator_id'], ['tokens', 'session_id']] as const) {
    await schema.dropIndex(`${table}_${column}`).ifExists().execute()
    await create(table, `by_${column}`).column(column).where(column, 'is not', null).execute()
  }
}

// A login that has no record is given one when it is read, so no row is rewritten here.
async function addProof ({ db: { schema } }: Store): Promise<void> {
  await schema.alterTable('sessions').addColumn('proof', 'text').execute()
}

async function addIndexOfEarlierAddresses ({ db: { schema }, prefix, isPostgres }: Store): Promise<void> {
  await schema.createIndex(`${prefix}activity_by_address`).on('activity')
    .expression(isPostgres ? sql`(details::json ->> 'from')` : sql`json_extract(details, '$.from')`)
    .where(sql<boolean>`type = 'email-changed'`).execute()
}

export const MIGRATIONS: readonly ((store: Store) => Promise<void>)[] = [
  addAccounts,
  addSecondFactors,
  addIdentities,
  addReceiptsAndKeptActivity,
  async (store) => {
    await addAttributesAndUpstreams(store)
    await addIndexesForGrowth(store)
  },
  async (store) => {
    await addProof(store)
    await addIndexOfEarlierAddresses(store)
  }
]
