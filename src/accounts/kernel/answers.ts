// What a feature tells the kernel about its tables, its ways in and what happens to an account.
import type { Kysely } from 'kysely'
import type { Account, WayInSummary } from './account.js'
import type { SecondFactor } from './challenges/challenge.js'
import type { Proof } from './proof/record.js'
import type { Tables } from './store/tables.js'

/** Something that happens to an account and ends what was set up before it. `lifecycle/occasions.ts` says what each ends. */
export type Occasion =
  | 'logins-ended'
  | 'address-changed'
  | 'password-reset'
  | 'second-factors-reset'
  | 'claimed'
  | 'secured'
  | 'deleted'

/** What the kernel needs to know of a table to look after its rows, even while its feature is switched off. */
export interface TableDeclaration {
  /** Unless it is `'shared'`, the table has an `account_id` column. */
  holds: 'credentials' | 'second-factors' | 'data' | 'shared'
  /** The columns that go into the account's export. */
  exported?: readonly string[]
  /** The columns that hold what `seal` gave, for re-encryption. */
  sealed?: readonly string[]
  /** The column that names a row in an error. */
  label?: string
  /** A column of milliseconds since 1970, after which the clean-up deletes the row. */
  expiresAt?: string
  /** The column that holds what `proofForKey` gave. A credential that is removed is struck from it. */
  proof?: string
}

/** A feature's answers to the kernel's questions. Each runs in a transaction, and must wait for nothing but `db`. */
export interface Answers<Schema = Tables> {
  secondFactors?: readonly SecondFactor<Schema>[]
  listWaysIn? (db: Kysely<Schema>, account: Account): Promise<WayInSummary[]>
  /** Whether a rule of the feature's asks this account for two factors. Its passkey then guards its ways in too. */
  requiresSecondFactor? (db: Kysely<Schema>, account: Account): Promise<boolean>
  /** Runs when these credentials, a second factor among them, have just been shown together. */
  afterTwoFactors? (db: Kysely<Schema>, account: Account, shown: Proof): Promise<unknown>
  /** For what the declarations of the tables do not cover. It runs before their rows go. */
  on?: { [Name in Occasion]?: (db: Kysely<Schema>, account: Account) => Promise<unknown> }
  /** Throws to keep the account. */
  beforeDeletion? (db: Kysely<Schema>, account: Account): Promise<unknown>
  /** For what the tables' `exported` columns do not cover. */
  exportData? (db: Kysely<Schema>, account: Account): Promise<object | undefined>
}
