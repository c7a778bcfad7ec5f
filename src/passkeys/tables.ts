import type { Kysely } from 'kysely'
import type { Migration, TableDeclaration } from '../accounts/index.js'

export interface PasskeyRow {
  /** Our own, since a credential's id can be too long for a URL. */
  id: string
  account_id: string
  /** These two are in base64url. */
  credential_id: string
  public_key: string
  counter: number
  /** A JSON array. */
  transports: string
  /** 1 if its provider keeps a copy on the user's other devices. */
  is_synced: number
  /** 1 if it verified its user, as by a PIN, when it was added or beside another factor. It can then be both factors. */
  verifies_user: number
  name: string | null
  created_at: number
  last_used_at: number | null
}

export interface Tables {
  passkeys: PasskeyRow
  /** The accounts whose other ways in ask for a passkey too. */
  passkey_factors: { account_id: string }
}

export type Db = Kysely<Tables>

export const tables: Record<keyof Tables, TableDeclaration> = {
  passkeys: { holds: 'credentials', exported: ['id', 'name', 'created_at', 'last_used_at'] },
  passkey_factors: { holds: 'second-factors' }
}

export const migrations: Migration[] = [
  async ({ db: { schema }, prefix }) => {
    await schema.createTable('passkeys')
      .addColumn('id', 'text', (column) => column.notNull().primaryKey())
      .addColumn('account_id', 'text', (column) => column.notNull().references('accounts.id').onDelete('cascade'))
      .addColumn('credential_id', 'text', (column) => column.notNull().unique())
      .addColumn('public_key', 'text', (column) => column.notNull())
      .addColumn('counter', 'bigint', (column) => column.notNull())
      .addColumn('transports', 'text', (column) => column.notNull())
      .addColumn('is_synced', 'integer', (column) => column.notNull())
      .addColumn('verifies_user', 'integer', (column) => column.notNull())
      .addColumn('name', 'text')
      .addColumn('created_at', 'bigint', (column) => column.notNull())
      .addColumn('last_used_at', 'bigint')
      .execute()
    await schema.createIndex(`${prefix}passkeys_account_id`).on('passkeys').column('account_id').execute()
    await schema.createTable('passkey_factors')
      .addColumn('account_id', 'text', (column) => column.notNull().primaryKey().references('accounts.id').onDelete('cascade'))
      .execute()
  }
]

export function listRows (db: Db, accountId: string): Promise<PasskeyRow[]> {
  return db.selectFrom('passkeys').selectAll().where('account_id', '=', accountId).orderBy('created_at').orderBy('id').execute()
}

export async function isSecondFactor (db: Db, accountId: string): Promise<boolean> {
  return await db.selectFrom('passkey_factors').selectAll().where('account_id', '=', accountId).executeTakeFirst() !== undefined
}

export async function turnOnSecondFactor (db: Db, accountId: string): Promise<void> {
  await db.insertInto('passkey_factors').values({ account_id: accountId })
    .onConflict((conflict) => conflict.doNothing()).execute()
}
