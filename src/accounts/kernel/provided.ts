// What the kernel needs and leaves to a built-in feature.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Account, Attributes } from './account.js'
import type { Client } from './inputs/client.js'
import type { CookieGrant, Login, TokenGrant } from './logins/login.js'
import type { Proof } from './proof/record.js'
import type { AccountRow, Db, SessionRow } from './store/tables.js'

export interface Hasher {
  hash: (secret: string) => Promise<string>
  /** The same for the same code and salt, whatever the options are by then. */
  hashCode: (code: string, salt: string) => Promise<string>
  /** With no hash it does the same work, and gives `false`. */
  verify: (hash: string | null | undefined, secret: string) => Promise<boolean>
  /** Whether to replace a hash that this secret has just matched. */
  shouldRenew: (hash: string, secret: string) => boolean
}

/** Logins of the mode `'token'`. */
export interface TokenLogins {
  strategyName: string
  lifetime: number
  grant: (db: Db, session: SessionRow, account: AccountRow) => Promise<TokenGrant>
  /** Seconds without use after which nothing can use such a login. */
  longestIdle: number
  /** `undefined` if the request has no token, and `null` if its token opens nothing. */
  findLogin: (request: FastifyRequest) => Promise<Login | null | undefined>
  /** Like `findLogin`, but gives the id that a validly signed token names, whether or not that login still stands. */
  readLoginId: (request: FastifyRequest) => string | null | undefined
}

/** A second cookie, which gives a login a new session when its own has gone. */
export interface LongCookie {
  name: string
  lifetime: number
  read: (request: FastifyRequest) => string | undefined
  write: (reply: FastifyReply, token: string, expires: Date) => void
  clear: (reply: FastifyReply) => void
  issue: (db: Db, session: SessionRow) => Promise<string>
  resume: (token: string, client: Client) => Promise<CookieGrant | { login: Login } | null>
  findLoginId: (token: string) => Promise<string | null | undefined>
  /** The digests of those that the login's browser may still hold. */
  listHashes: (db: Db, loginId: string) => Promise<string[]>
}

/** Reads what the application keeps about a user. */
export interface AttributeReader {
  readColumn: (text: string | null) => Attributes
  /** The column of an account that signs up with nothing but the defaults. */
  initialColumn: string | null
  /** The column without what the holder of an unconfirmed account wrote. */
  withoutUnproved: (text: string | null) => string | null
  hasUnproved: (text: string | null) => boolean
  /** The request's body, with a form's fields gathered under `attributes`. */
  readBody: (request: FastifyRequest) => unknown
}

/** Who must give a second factor, and who need not. Call none of these inside a transaction. */
export interface FactorRules {
  /** Whether `isRequired` can give `true` at all. */
  isInUse: boolean
  isRequired: (account: Account) => Promise<boolean>
  /** The waivers that the client's device adds to this proof. None, unless it is trusted. */
  findTrustedDevice: (account: AccountRow, client: Client | undefined, proof: Proof) => Promise<Proof>
  /** Asked under the lock, since a device may be revoked while its login is under way. */
  isStillTrusted: (db: Db, accountId: string, proof: Proof) => Promise<boolean>
}

/** Where a login is being opened. */
export interface LoginPlace {
  client?: Client | undefined
  /** If it can set cookies. */
  reply?: FastifyReply | undefined
  /** The logins of that browser, which end once the new one stands. */
  replacedIds?: readonly string[] | undefined
}

/** What someone typed when they registered, as a confirmed account holds it. */
export type SignUp = Pick<AccountRow, 'password_hash' | 'attributes'>

export interface NewBackupCodes {
  codes: string[]
  /** In place of any that the account has. */
  store: (db: Db) => Promise<void>
}

export interface Provided {
  /** `undefined` unless the sign-up ticket fits the account. */
  findSignUp: (db: Db, account: AccountRow, ticket: unknown) => Promise<SignUp | undefined>
  /** Runs in the transaction that opens a login. It may give what to do after that has been committed. */
  beforeLogin: (db: Db, account: AccountRow, opening: LoginPlace) => Promise<(() => void) | undefined>
  /** Throws to keep a user from ending logins other than their present one. */
  beforeEndingOthers: (login: Login) => Promise<void>
  factorRules: FactorRules
  /** It hashes, so never inside a transaction. */
  makeBackupCodes: (accountId: string) => Promise<NewBackupCodes>
  /** Only if the application has declared some. */
  attributes?: AttributeReader
  usesPasswords: boolean
  hasher: Hasher
  tokenLogins: TokenLogins
  longCookie: LongCookie
  /** Throws unless `typed` is the account's password. `name` is the field's, for the error. */
  requirePassword: (login: Login, account: AccountRow, typed: unknown, name?: string) => Promise<void>
}
