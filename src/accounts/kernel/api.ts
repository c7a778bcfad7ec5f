import type { AuthResult } from '../../core/engine/result.js'
import type { AnyRequest } from '../../core/fastify/any-server.js'
import type { Strategy } from '../../core/strategies/strategy.js'
import type { Account } from './account.js'
import type { ActivityEvent } from './activity/events.js'
import type { Description } from './description.js'
import type { Client } from './inputs/client.js'
import type { Page, PageRequest } from './inputs/fields.js'
import type { AccountExport } from './lifecycle/export.js'
import type { MissingProof, Proven } from './proof/fresh-proof.js'
import type { SessionSummary } from './logins/list.js'
import type { Login } from './logins/login.js'
import type { Catalogue } from './messages/languages.js'
import type { Links } from './options.js'
import type { Refusal } from './passport/way-in.js'
import type { IdentifyAccount } from './passport/ways-in.js'
import type { SessionOptions } from './session-options.js'
import type { Statistics } from './storage.js'

export interface KernelMethods<User extends Account = Account> {
  storage: Storage

  verifySessionToken (sessionToken: string): Promise<Login<User> | null>
  logOut (login: Login): Promise<void>
  logOutEverywhere (login: Login): Promise<void>
  logOutElsewhere (login: Login): Promise<void>
  listSessions (login: Login): Promise<SessionSummary[]>
  revokeSession (login: Login, sessionId: string): Promise<void>
  deleteAccount (login: Login, input?: { password?: string | undefined }): Promise<void>
  /** Newest first. */
  listActivity (accountId: string, page?: PageRequest): Promise<Page<ActivityEvent>>
  /** It needs a recent login, a recent `verifyPassword` or the password, and any second factor. */
  exportAccount (login: Login, input?: Proven): Promise<AccountExport<User>>

  /** The login behind `request.user`. Throws a 401 if there is none. Methods given it keep that request's cookies in step. */
  loginOf (user: unknown): Login<User>
  /** Whether the login has just given a proof that stands in for the password, such as a passkey. */
  hasFullProof (login: Login): Promise<boolean>
  /** What the login must still give before a sensitive change, or `undefined` if nothing. */
  findMissingProof (login: Login, options?: { changesWaysIn?: boolean }): Promise<MissingProof | undefined>
  /** Why a way in, such as `'password'`, did not admit the user. */
  refusalOf (result: AuthResult<unknown>): Refusal | undefined
  /** A strategy for the application's own way in. `identify` returns the id of the account that the request has proved. */
  defineWayIn (name: string, identify: IdentifyAccount): Strategy
  /** An `onRequest` hook that refuses a change requested by another site's page. */
  checkOrigin: (request: AnyRequest) => Promise<void>

  /** The options of `@fastify/secure-session`, with keys that come from `secret` and rotate with it. */
  sessionOptions (): SessionOptions
  describe (): Description
  /** The language for this request and account, with the application's texts in it. */
  textsFor (request: Client | undefined, account?: Account | null): Catalogue
  /** For a plugin that brings the pages which mailed links open. The `links` option comes first. */
  setDefaultLinks (links: Partial<Links>): void
}

export interface Storage {
  migrate (): Promise<void>
  /** Deletes expired rows, and gives their number by table. */
  cleanUp (): Promise<Record<string, number>>
  statistics (): Promise<Statistics>
  /**
   * Encrypts what is stored under the first `secret`, after which the others can go.
   * Gives the number of values, or rejects and names those that it could not read.
   */
  reencrypt (): Promise<number>
  /** Deletes every account, for good. */
  dropTables (): Promise<void>
}
