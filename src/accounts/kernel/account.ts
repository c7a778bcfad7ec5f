import type { AccountRow } from './store/tables.js'

export const STATUSES = ['normal', 'archived', 'banned', 'locked', 'pending-review', 'suspended'] as const

/** Only a `normal` account can log in. */
export type AccountStatus = typeof STATUSES[number]

export const ADMIN_ROLE = 'admin'

/** What the application keeps about a user, by name. */
export type Attributes = Record<string, unknown>

/** What `request.user` is for an account. It holds no secret. */
export interface Account {
  id: string
  /** The application's own id for this user: what `createUser` returned, or else `id`. */
  userId: string
  email: string | null
  emailVerified: boolean
  hasPassword: boolean
  roles: string[]
  status: AccountStatus
  createdAt: Date
  /** Only with the `attributes` option. */
  attributes?: Attributes | undefined
}

/** The types that depend on the `attributes` option. These are the ones for any schema, or none. */
export interface AccountTypes {
  account: Account
  /** What a user may write. */
  ownChanges: Attributes
  /** What an administrator or the application may write. */
  changes: Attributes
}

/** As much of the context as it takes to read an account's row. */
export interface AccountSource {
  readonly provided: { usesPasswords: boolean, attributes?: { readColumn: (text: string | null) => Attributes } }
}

type AccountColumns = Pick<AccountRow, 'id' | 'user_id' | 'email' | 'email_verified_at' | 'status' | 'roles' | 'created_at' | 'attributes'>

export function toAccount (source: AccountSource, row: AccountColumns & { password_hash: unknown }): Account {
  const { provided } = source
  const account: Account = {
    id: row.id,
    userId: row.user_id,
    email: row.email,
    emailVerified: row.email_verified_at !== null,
    hasPassword: hasPassword(source, row),
    roles: rolesOf(row),
    status: row.status as AccountStatus,
    createdAt: new Date(row.created_at)
  }
  if (provided.attributes !== undefined) account.attributes = provided.attributes.readColumn(row.attributes)
  return account
}

/** While passwords are off, a stored hash is kept and counts for nothing. */
export function hasPassword ({ provided }: AccountSource, row: { password_hash: unknown }): boolean {
  return provided.usesPasswords && Boolean(row.password_hash)
}

export function rolesOf (row: Pick<AccountRow, 'roles'>): string[] {
  return JSON.parse(row.roles)
}

/** An account that has lost its unconfirmed address to another stays unconfirmed. One that never had an address is not. */
export function isUnconfirmed (row: Pick<AccountRow, 'email' | 'email_verified_at'> & { contested?: number }): boolean {
  return row.email_verified_at === null && (row.email !== null || row.contested === 1)
}

/** An import derives its ids from the rows, as UUIDs of version 8. */
export const isImported = (accountId: string): boolean => accountId[14] === '8'

export function isAdmin (account: AccountRow): boolean {
  return rolesOf(account).includes(ADMIN_ROLE)
}

/** Something that lets its holder log in to an account, or finish doing so. */
export interface WayInSummary {
  /** A `'key'` admits requests and begins no login. Later releases may add types. */
  type: 'password' | 'provider' | 'second-factor' | 'credential' | 'key'
  /** `'password'`, the provider's name, or the factor's method. */
  name: string
  /** What tells it from others of its name, such as a provider's id of the user. */
  subject?: string
  /** Not kept for a password. */
  createdAt?: Date
  /** Whether it logs in by mail alone. A mailed code is then no second factor. */
  usesMailbox?: boolean
  /** Other second factors that cannot finish a login which it begins. */
  excludes?: readonly string[]
}
