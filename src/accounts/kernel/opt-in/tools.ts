// What an opt-in feature may use of the kernel.
import type { Kysely } from 'kysely'
import type { Account } from '../account.js'
import type { ActivityType } from '../activity/events.js'
import type { Client } from '../inputs/client.js'
import type { readPage } from '../inputs/fields.js'
import type { Prospects } from '../lifecycle/heirs.js'
import type { Proven } from '../proof/fresh-proof.js'
import type { Login } from '../logins/login.js'
import type { MessageKind } from '../messages/message.js'
import type { Limit } from '../options.js'
import type { Access } from '../proof/access.js'
import type { KeyAccess } from '../proof/key-access.js'
import type { FactorTools } from './factor-tools.js'

/** From `proveIdentity`. It lasts for `lifetimes.freshLogin`, and a copy is not accepted. */
export interface IdentityProof {
  readonly account: Account
}

export type ChangeAuthority = IdentityProof | { provenEarlier: Login } | { byApplication: string, admin?: Login | undefined }

export interface NewToken {
  purpose: string
  /** In seconds. */
  lifetime: number
  /** The token then ends with the account's logins and with its address. Leave it out if there is no account yet. */
  accountId?: string
  /** Any JSON. With no account it travels inside the token, encrypted, so keep it short. */
  data?: unknown
}

export interface FoundToken {
  accountId: string | null
  data: unknown
}

/** Inside a transaction, pass its `db` to each. */
export interface SingleUseTokens<Schema> {
  issue (token: NewToken, db?: Kysely<Schema>): Promise<string>
  /** Leaves it usable. `undefined` if it is unknown, used, expired or for another purpose. */
  find (purpose: string, text: unknown, db?: Kysely<Schema>): Promise<FoundToken | undefined>
  /** The same, and uses it up. Of concurrent uses on any nodes, one gets it. */
  use (purpose: string, text: unknown, db?: Kysely<Schema>): Promise<FoundToken | undefined>
}

export interface FeatureMessage {
  kind: MessageKind
  to: string
  token?: string
  code?: string
  /** They go to the message's function, and fill the placeholders of its translations. */
  values?: Record<string, string>
  /** Says that the feature has spent `mailPerClient` and `mailPerAddress` itself, so as to answer with a 429. */
  isCounted?: boolean
  /** Runs if the message could not be sent. `limits.count` gives one. */
  refund?: (() => Promise<void>) | undefined
}

/**
 * A name is one of the feature's, `mailPerClient` or `mailPerAddress`. A subject is any text, or a client, which counts as its network.
 * Never call these inside a transaction.
 */
export interface FeatureLimits {
  /** `false` if the limit is switched off, so that a hot path can skip it. */
  isOn (name: string): boolean
  /** Counts an action, and throws a 429 past the limit. With `own`, it counts against that limit of this one subject instead. */
  spend (name: string, subject: string | Client | undefined, own?: Limit): Promise<void>
  /** Counts `work` under each limit, unless one refuses or `work` throws. It gets a refund for a failure that comes later. */
  count<Result> (
    spendings: readonly (readonly [name: string, subject: string | Client | undefined, own?: Limit])[],
    work: (refund: () => Promise<void>) => Promise<Result>
  ): Promise<Result>
  /** Runs `check` under the limit, and counts it only if it gives `false`. */
  guess (name: string, subject: string | Client | undefined, check: () => Promise<boolean>): Promise<boolean>
}

type InTransaction<Schema, Result> = (db: Kysely<Schema>, account: Account) => Promise<Result>

/** A function that is given a `db` runs in a transaction with the account's lock, and must wait for nothing but that `db`. */
export interface FeatureTools<Schema> extends FactorTools<Schema> {
  /** The application's settings. `trustedOrigins` has that of `baseUrl` too. */
  site: { baseUrl: string, appName: string, trustedOrigins: string[] }
  /** For queries outside a transaction. */
  db: Kysely<Schema>
  tokens: SingleUseTokens<Schema>
  limits: FeatureLimits

  /** Never inside a transaction. */
  findAccount (key: { id: string } | { email: string }): Promise<Account | null>
  /** For someone who has just proved this mailbox. Gives the account that has the address, if there is one by now. */
  createAccount (fields: { email: string }, by?: Client): Promise<Account>
  /** An address as accounts store it. Throws a 400 for anything else. */
  normalizeEmail (email: unknown): string
  /** A name that a user has typed, as one trimmed line. Throws a 400 if it is empty or too long. */
  readName (field: string, typed: unknown, longest: number): string
  /** Gives one page of a list. `read` gets the parts that `shape` captures from the cursor, and is asked for one row more than fits. */
  readPage: typeof readPage
  /** Call it first and await its result last, so that the time of an answer does not show who has an account. */
  startResponseFloor (): () => Promise<void>
  /** Throws a 404 if there is no such account. */
  withAccount<Result> (accountId: string, work: InTransaction<Schema, Result>): Promise<Result>
  /** Throws a 401 if the login has ended, and a 403 while its account is being deleted. */
  withLogin<Result> (login: Login, work: InTransaction<Schema, Result>): Promise<Result>
  /** The same, and a 403 for an administrator who is acting as the account. */
  withOwner<Result> (login: Login, work: InTransaction<Schema, Result>): Promise<Result>
  /** By id, whether each account can log in and whether it is being deleted. Ask before you count on one to stay. */
  readProspects (db: Kysely<Schema>, accountIds: readonly string[]): Promise<Map<string, Prospects>>

  /** For a query that every request makes: finds a row by a unique column, with its account. It misses an account that may not log in. */
  prepareLookup<Table extends keyof Schema & string, Column extends keyof Schema[Table] & string> (
    table: Table,
    column: keyof Schema[Table] & string,
    columns: readonly Column[]
  ): (value: string) => Promise<{ row: Readonly<Pick<Schema[Table], Column>>, account: Account } | undefined>
  /** Gives the user for one of the feature's `strategies` to succeed with. No session or token can be made of it. */
  admitByKey (account: Account, key: KeyAccess): Account
  /** How `request.user` was admitted. `undefined` for a guest, a copy, or a user of the application's own. */
  accessOf (user: unknown): Access | undefined
  /** Whether a login or a key has shown two independent factors, and still holds by them. */
  hasTwoFactors (by: Login | Access): boolean
  /** What a new key came from. Store `proof` in the column that its table declares, and give both to `admitByKey`. */
  proofForKey (db: Kysely<Schema>, by: Login | 'application'): Promise<{ proof: string, hasSecondFactor: boolean }>
  /** Whether `mfa.required` would now refuse the login that made this key. Never inside a transaction. */
  lacksRequiredFactor (account: Account, key: KeyAccess): Promise<boolean>
  /** Those of the keys for which that holds. It asks `mfa.required` once at most. */
  listLackingRequiredFactor<Key extends KeyAccess> (account: Account, keys: readonly Key[]): Promise<Key[]>
  /** The methods of another opt-in feature, if it is on. Call it after start-up. */
  methodsOf<Methods> (feature: string): Methods | undefined

  /**
   * Asks for the password or a fresh login, and any second factor. It refuses an impersonator and an unconfirmed address.
   * Unless `changesWaysIn` is `false`, it also asks for a passkey that some rule would take as the second factor.
   */
  proveIdentity (login: Login, input?: Proven, options?: { changesWaysIn?: boolean }): Promise<IdentityProof>
  /**
   * Wrap any change to what `listWaysIn` gives in this. It records the change, mails the owner and ends the logins that must end.
   * It refuses to let a user remove their last way in. `provenEarlier` is for the second step of a change whose first took the proof.
   */
  changeWaysIn<Result> (by: ChangeAuthority, work: InTransaction<Schema, Result>): Promise<Result>

  /** Call it in the transaction that makes the change. */
  record (db: Kysely<Schema>, accountId: string, type: ActivityType, by?: Login | Client, details?: object): Promise<void>
  /** Hands one of the feature's messages over, unless the limits on mail are used up. Never inside a transaction. */
  send (accountId: string | null, message: FeatureMessage, by?: Client): Promise<void>

  /** With the cost of a password's hash. Never inside a transaction. */
  hash (secret: string): Promise<string>
  /** With no hash it does the same work, and gives `false`. */
  verifyHash (hash: string | undefined, secret: string): Promise<boolean>
  /** Encrypts a value so that it opens for this account alone. Declare its column as `sealed`. */
  seal (text: string, accountId: string): string
  unseal (sealed: string, accountId: string): string
}
