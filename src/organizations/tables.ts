import type { Kysely } from 'kysely'
import type { Migration, TableDeclaration } from '../accounts/index.js'

export interface OrganizationRow {
  id: string
  name: string
  requires_second_factor: number
  created_at: number
}

export interface MembershipRow {
  organization_id: string
  account_id: string
  role: string
  /** Random, so that a key can tell this membership from a later one. `null` if an earlier release made it. */
  membership_id: string | null
  /** Until then a node of an earlier release is deleting the account, which does not count as an owner. */
  leaving_until: number
  created_at: number
}

export interface InvitationRow {
  id: string
  organization_id: string
  /** Who sent it. */
  account_id: string | null
  /** The `generation` that its sender's account must have. `null` if a node of an earlier release sent it. */
  sender_generation: number | null
  email: string
  role: string
  token_hash: string
  expires_at: number
}

export interface Tables {
  organizations: OrganizationRow
  memberships: MembershipRow
  invitations: InvitationRow
  /** The kernel's, which is only read. */
  accounts: { id: string, user_id: string, email: string | null, status: string, generation: number }
}

export type Db = Kysely<Tables>

export const tables: Record<Exclude<keyof Tables, 'accounts'>, TableDeclaration> = {
  organizations: { holds: 'shared' },
  memberships: { holds: 'data', exported: ['organization_id', 'role', 'created_at'] },
  // As credentials, those that an intruder has sent go when the account is secured.
  invitations: { holds: 'credentials', exported: ['organization_id', 'email', 'role', 'expires_at'], expiresAt: 'expires_at' }
}

export const migrations: Migration[] = [
  async ({ db: { schema }, prefix }) => {
    await schema.createTable('organizations')
      .addColumn('id', 'text', (column) => column.notNull().primaryKey())
      .addColumn('name', 'text', (column) => column.notNull())
      .addColumn('requires_second_factor', 'integer', (column) => column.notNull())
      .addColumn('created_at', 'bigint', (column) => column.notNull())
      .execute()

    await schema.createTable('memberships')
      .addColumn('organization_id', 'text', (column) => column.notNull().references('organizations.id').onDelete('cascade'))
      .addColumn('account_id', 'text', (column) => column.notNull().references('accounts.id').onDelete('cascade'))
      .addColumn('role', 'text', (column) => column.notNull())
      .addColumn('leaving_until', 'bigint', (column) => column.notNull())
      .addColumn('created_at', 'bigint', (column) => column.notNull())
      .addPrimaryKeyConstraint(`${prefix}memberships_pkey`, ['organization_id', 'account_id'])
      .execute()
    await schema.createIndex(`${prefix}memberships_of_account`).on('memberships')
      .columns(['account_id', 'created_at', 'organization_id']).execute()
    await schema.createIndex(`${prefix}memberships_by_age`).on('memberships')
      .columns(['organization_id', 'created_at', 'account_id']).execute()
    await schema.createIndex(`${prefix}memberships_by_role`).on('memberships').columns(['organization_id', 'role']).execute()

    await schema.createTable('invitations')
      .addColumn('id', 'text', (column) => column.notNull().primaryKey())
      .addColumn('organization_id', 'text', (column) => column.notNull().references('organizations.id').onDelete('cascade'))
      .addColumn('account_id', 'text', (column) => column.references('accounts.id').onDelete('cascade'))
      .addColumn('email', 'text', (column) => column.notNull())
      .addColumn('role', 'text', (column) => column.notNull())
      .addColumn('token_hash', 'text', (column) => column.notNull().unique())
      .addColumn('expires_at', 'bigint', (column) => column.notNull())
      .addUniqueConstraint(`${prefix}invitations_address`, ['organization_id', 'email'])
      .execute()
    for (const column of ['account_id', 'expires_at']) {
      await schema.createIndex(`${prefix}invitations_${column}`).on('invitations').column(column).execute()
    }
  },

  async ({ db }) => {
    await db.schema.alterTable('memberships').addColumn('membership_id', 'text').execute()
    await db.schema.alterTable('invitations').addColumn('sender_generation', 'integer').execute()
    const sender = db.selectFrom('accounts').whereRef('accounts.id', '=', 'invitations.account_id')
    await db.deleteFrom('invitations')
      .where((row) => row.exists(sender.select('accounts.id').where('status', '<>', 'normal'))).execute()
    await db.updateTable('invitations').set({ sender_generation: sender.select('generation') }).execute()
  }
]

const UUID = '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}'
const ID = new RegExp(`^${UUID}$`)

/** A time and an id, of the last row on the page before. */
export const CURSOR = new RegExp(`^(\\d{1,15})_(${UUID})$`)

export const isId = (value: unknown): value is string => typeof value === 'string' && ID.test(value)
