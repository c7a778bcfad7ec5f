import type { Kysely } from 'kysely'
import type { Migration, TableDeclaration } from '../accounts/index.js'
import { BEFORE_IDS } from '../shared/organization-guard.js'

export interface KeyRow {
  id: string
  account_id: string
  hash: string
  name: string
  start: string
  /** Separated by spaces. */
  scopes: string
  limit_points: number | null
  limit_duration: number | null
  organization_id: string | null
  /** The membership of that organisation that it came from. `null` if a node of an earlier release made it. */
  membership_id: string | null
  /** 1 if its owner gave a second factor to make it. */
  has_second_factor: number
  /** Which credentials it came from. Only the kernel reads this. */
  proof: string
  created_at: number
  expires_at: number | null
  last_used_at: number | null
}

export interface Tables {
  api_keys: KeyRow
}

export type Db = Kysely<Tables>

export const tables: Record<keyof Tables, TableDeclaration> = {
  api_keys: {
    holds: 'credentials',
    exported: ['id', 'name', 'start', 'scopes', 'organization_id', 'created_at', 'expires_at', 'last_used_at'],
    expiresAt: 'expires_at',
    proof: 'proof'
  }
}

export const migrations: Migration[] = [
  async ({ db: { schema }, prefix }) => {
    await schema.createTable('api_keys')
      .addColumn('id', 'text', (column) => column.notNull().primaryKey())
      .addColumn('account_id', 'text', (column) => column.notNull().references('accounts.id').onDelete('cascade'))
      .addColumn('hash', 'text', (column) => column.notNull().unique())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('start', 'text', (column) => column.notNull())
      .addColumn('scopes', 'text', (column) => column.notNull())
      .addColumn('limit_points', 'integer')
      .addColumn('limit_duration', 'integer')
      .addColumn('organization_id', 'text')
      .addColumn('has_second_factor', 'integer', (column) => column.notNull())
      .addColumn('created_at', 'bigint', (column) => column.notNull())
      .addColumn('expires_at', 'bigint')
      .addColumn('last_used_at', 'bigint')
      .execute()
    for (const column of ['account_id', 'expires_at']) {
      await schema.createIndex(`${prefix}api_keys_${column}`).on('api_keys').column(column).execute()
    }
  },

  // A key without a second factor may be the application's own, and so goes on working where one is required.
  // The default is also for the keys that a node of the earlier release makes.
  async ({ db }) => {
    const unknownFactor = { kind: 'unknown', counts: 'second', at: 0 }
    const ofApplication = { kind: 'application', counts: 'waiver', at: 0 }
    await db.schema.alterTable('api_keys')
      .addColumn('proof', 'text', (column) => column.notNull().defaultTo(JSON.stringify([unknownFactor, ofApplication])))
      .execute()
    await db.updateTable('api_keys').set({ proof: JSON.stringify([unknownFactor]) }).where('has_second_factor', '=', 1).execute()
  },

  async ({ db }) => {
    await db.schema.alterTable('api_keys').addColumn('membership_id', 'text').execute()
    await db.updateTable('api_keys').set({ membership_id: BEFORE_IDS }).where('organization_id', 'is not', null)
      .execute()
  }
]

export const ACCESS_COLUMNS = ['organization_id', 'membership_id', 'has_second_factor', 'proof', 'created_at'] as const

/** What the kernel and the organisations' guard judge a key by. */
export const toAccess = (row: Pick<KeyRow, typeof ACCESS_COLUMNS[number]>) => ({
  organizationId: row.organization_id,
  origin: { membershipId: row.membership_id, createdAt: row.created_at },
  hasSecondFactor: row.has_second_factor === 1,
  proof: row.proof
})

export const isLive = ({ expires_at: expiresAt }: Pick<KeyRow, 'expires_at'>): boolean => expiresAt === null || expiresAt > Date.now()

export async function listLiveRows (db: Db, accountId: string): Promise<KeyRow[]> {
  const rows = await db.selectFrom('api_keys').selectAll().where('account_id', '=', accountId).orderBy('created_at').orderBy('id').execute()
  return rows.filter(isLive)
}
