// Only text and numbers are stored, since not every SQLite driver can bind more. Times are milliseconds since 1970.
import type { Generated, Kysely, Selectable } from 'kysely'

export interface AccountRow {
  id: string
  user_id: string
  email: string | null
  email_verified_at: number | null
  password_hash: string | null
  /** 1 once two people may have claimed an unconfirmed address, or another account has proved it. */
  contested: number
  status: string
  /** A JSON array. */
  roles: string
  /** JSON, in a form that is its feature's own. */
  attributes: string | null
  /** Rises when every login is ended, so that a proof checked before then opens none. */
  generation: number
  created_at: number
}

/** One login on one device. */
export interface SessionRow {
  id: string
  account_id: string
  mode: 'cookie' | 'token'
  method: string
  secret_hash: string | null
  secret_expires_at: number
  /** 1 if a remember-me token can give the session a new secret. */
  remember: number
  impersonator_id: string | null
  /** The impersonator's own session. */
  parent_id: string | null
  /** The record of proof, as JSON. `null` in a row of an earlier format. Three columns below follow from it. */
  proof: string | null
  second_factor_at: number | null
  /** When the user proved who they are, if that was not at `created_at`, as when a provider remembered them. */
  proved_at: number | null
  /** When the user last gave a proof that stands in for the password too, such as a passkey with user verification. */
  full_proof_at: number | null
  /** The second factors that would only show again what began the login, separated by spaces. */
  spent_factors: string | null
  /** The provider that the login came through. The next two are digests of its names for the user and for its own session. */
  upstream: string | null
  upstream_subject: string | null
  upstream_session: string | null
  /** Its ID token, encrypted. */
  upstream_sealed: string | null
  ip: string | null
  user_agent: string | null
  created_at: number
  last_seen_at: number
  expires_at: number
}

/** Each built-in feature adds its own. */
export interface TokenPurposes {
  mfa: true
}

/** An opt-in feature's purposes begin with its name. */
export type TokenPurpose = keyof TokenPurposes | `${string}.${string}`

export interface TokenRow {
  hash: string
  purpose: TokenPurpose
  account_id: string
  session_id: string | null
  data: string | null
  used_at: number | null
  expires_at: number
}

export type ReceiptKind =
  | TokenPurpose | 'deletion' | 'superseded' | 'replacement' | 'renewal' | 'proof' | 'repeat' | 'asker'

/** What is left of a link, a cookie or a login that has done its work. It tells a repeated or a late request from a wrong one. */
export interface ReceiptRow {
  kind: ReceiptKind
  hash: string
  account_id: string
  data: string | null
  expires_at: number
}

/** A method of second factor that the account requires. Its feature may keep the details here, or in tables of its own. */
export interface FactorRow {
  account_id: string
  method: string
  /** The TOTP key, encrypted. */
  sealed: string | null
  /** The time step of the last TOTP code used. */
  last_step: number | null
  phone: string | null
  created_at: number
}

interface ActivityTable {
  id: Generated<number>
  account_id: string
  type: string
  actor_id: string | null
  ip: string | null
  network: string | null
  user_agent: string | null
  /** A JSON object. */
  details: string
  created_at: number
}

export type ActivityRow = Selectable<ActivityTable>

export interface Tables {
  schema: { version: number, applied_at: number }
  /** It exists once an opt-in feature has had tables. `tables` is their declarations, as JSON. */
  features: { name: string, version: number, tables: string }
  accounts: AccountRow
  sessions: SessionRow
  tokens: TokenRow
  receipts: ReceiptRow
  factors: FactorRow
  activity: ActivityTable
  /** What deleted accounts did as administrators. */
  kept_activity: ActivityRow
  limits: { key: string, points: number, expires_at: number }
}

export type Db = Kysely<Tables>

/** The kernel's tables whose rows belong to an account, each before those that it refers to. */
export const OWNED_TABLES = ['tokens', 'receipts', 'sessions', 'factors', 'activity'] as const
export const KERNEL_TABLES = [...OWNED_TABLES, 'accounts', 'kept_activity', 'limits', 'schema'] as const
