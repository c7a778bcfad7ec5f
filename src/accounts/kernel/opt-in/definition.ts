// What the author of an opt-in feature writes.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Kysely } from 'kysely'
import type { Strategy } from '../../../core/strategies/strategy.js'
import type { Account } from '../account.js'
import type { Answers, TableDeclaration } from '../answers.js'
import type { Login } from '../logins/login.js'
import type { Message, MessageKind, Wording } from '../messages/message.js'
import type { Limit, Links } from '../options.js'
import type { Migration } from '../store/feature-tables.js'
import type { FeatureTools } from './tools.js'

export interface FeatureCall<Input> {
  /** The body, or a GET's query, after its schema. */
  input: Input
  params: Record<string, string>
  request: FastifyRequest
  reply: FastifyReply
  /** Only on a route with `needs`. */
  login: Login
  /** Runs one of the feature's ways in, and gives what `POST /login` would. */
  logIn: (wayIn: string) => Promise<object>
}

/** It gets the origin check, the size limit and the application's hooks, as the built-in routes do. */
export interface FeatureRoute {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE'
  url: string
  summary: string
  /** Who may call it. `'anyone'` must be said, so that it cannot happen by a slip. */
  needs: 'anyone' | 'user' | 'admin'
  /** The JSON Schema of the body, or of a GET's query. */
  input?: Record<string, unknown>
  /** JSON Schemas by status. The lowest is that of a success. */
  replies?: Record<number, Record<string, unknown>>
  /** Routes that do the same thing. If one is off or has a `before` hook, this is off until it is named. */
  follows?: readonly string[]
  /** `any`, since `input` has the shape of a schema that the compiler cannot read. Returning nothing sends `{ ok: true }`. */
  handle: (call: FeatureCall<any>) => Promise<unknown>
}

/** Whom a request says that it is, with a last check of that. */
export interface Identification<Schema> {
  accountId: string
  /** Runs under the account's lock, so that a credential which has just been removed opens nothing. */
  verify: (db: Kysely<Schema>, account: Account) => Promise<boolean>
  /** Uses the credential up, in the transaction that makes the login or its next step. `false` if it has gone meanwhile. */
  spend?: ((db: Kysely<Schema>, account: Account) => Promise<boolean>) | undefined
  /** Which one it is, where an account can have several: its `subject` in `listWaysIn`. */
  credentialId?: string | undefined
  /** Whether its device said that it had verified its user. This is only recorded, for `afterTwoFactors`. */
  isUserVerified?: boolean | undefined
  /** Whether the credential is two factors by itself. Otherwise an account with a second factor gets a challenge. */
  isMultiFactor?: boolean
  /** With `isMultiFactor`: whether the login needs no password for a sensitive change, for `lifetimes.freshLogin`. */
  isFreshProof?: boolean
  /** Whether it came by mail to the account's address. It then claims an unconfirmed account, and no mailed code is a second factor. */
  provesMailbox?: boolean
}

/** Gets a request whose origin has been checked. `null` or `undefined` refuses it. */
export type FeatureWayIn<Schema> = (
  body: Record<string, unknown>,
  request: FastifyRequest
) => Promise<Identification<Schema> | null | undefined>

export interface FeatureParts<Schema, Methods, RouteName extends string, Routes = unknown> extends Answers<Schema> {
  /** They become `accounts.<name>`. Their caller is trusted. */
  methods?: Methods
  /** By the names that the plugin's `routes` option takes. Their caller is not trusted. */
  routes?: Record<RouteName, FeatureRoute> & Routes
  /** Each becomes a strategy of that name, which ends in the login pipeline. */
  waysIn?: Record<string, FeatureWayIn<Schema>>
  /** Strategies that admit one request and open no login. Each succeeds with what `tools.admitByKey` gives. */
  strategies?: readonly Strategy[]
  /** The scopes that a guard finds on every login of this account. */
  loginScopes?: (account: Account) => readonly string[]
  /** What `definePages` gives. `accountPages` then shows them. */
  pages?: object
}

export interface FeatureDefinition<Name extends string, Schema, Methods, RouteName extends string, Routes = unknown> {
  /** Letters and digits. It is stored with the feature's tables, so it can never change. */
  name: Name
  /** By name, without `tablePrefix`. Declare a table after those that it refers to. */
  tables?: Record<string, TableDeclaration>
  /** Only ever add to the end of this list. */
  migrations?: readonly Migration[]
  limits?: Record<string, Limit | false>
  /** The pages that its mails lead to, as paths under `baseUrl`. The application's own `links` come first. */
  links?: Partial<Links>
  messages?: { [Kind in MessageKind]?: (site: { appName: string, links: Links }, message: Pick<Message, 'values'>) => Wording }
  setUp: (tools: FeatureTools<Schema>) => FeatureParts<Schema, Methods, RouteName, Routes>
}

declare const kTypes: unique symbol

/** For `createAccounts({ features })`. */
export interface Feature<Name extends string = string, Methods = unknown, RouteName extends string = string, Routes = unknown> {
  readonly name: Name
  /** For the compiler alone. */
  readonly [kTypes]: { methods: Methods, routeName: RouteName, routes: Routes }
}
