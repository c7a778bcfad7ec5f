import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Authenticator } from '../../../core/authenticator.js'
import type { Context } from '../context.js'
import type { Grant, Login } from '../logins/login.js'
import type { ReplacementProof } from '../logins/replacement.js'
import type { AccountSessionManager } from '../passport/session-manager.js'
import type { WayIn } from '../passport/way-in.js'
import type { DescribeRoute, HttpMethod } from './route-types.js'
import type { Schema, ValueOf } from './schemas.js'

/** A refusal has a `statusCode` below 500, and a `message` that is safe to show. */
export type RouteFailure = Error & { code?: string, statusCode?: number, retryAfter?: number }

export interface RouteHooks {
  /** Gets the body, or a GET's query, before it is validated. What it returns takes its place. */
  before?: (input: any, request: FastifyRequest, reply: FastifyReply) => unknown
  /** Gets the reply's body after a success. What it returns is sent instead, unless it replies itself. */
  after?: (result: any, request: FastifyRequest, reply: FastifyReply) => unknown
  /** Gets any error of the route. It can reply, or return a body to send with the error's status. Otherwise the error goes on. */
  onFailure?: (error: RouteFailure, request: FastifyRequest, reply: FastifyReply) => unknown
}

/** `false` switches a route off. */
export type RouteOptions = Partial<Record<string, RouteHooks | boolean>>

/** What one registration of the plugin has set up. */
export interface Environment {
  context: Context
  waysIn: Record<string, WayIn>
  passport: Authenticator
  manager: AccountSessionManager
  /** Whether cookie logins are on. */
  cookies: boolean
  tokens: boolean
  adminSecondFactor: boolean | number
  /** For a page, which ends in a redirect and so has no body for a challenge. */
  keepsChallenge?: boolean
}

export interface Call<Input> extends Environment {
  input: Input
  params: { id: string, provider: string }
  request: FastifyRequest
  reply: FastifyReply
  /** Only for a route with `needs`. */
  login: Login
  /** Whether the application has an `after` hook on the route. */
  hasAfterHook: boolean
}

/** Gets the body as it came. */
export type ReadProof = (body: Record<string, unknown>, context: Context) => ReplacementProof

type IsOnByDefault = (environment: Environment, options: RouteOptions) => boolean

export interface Route<Input = never> {
  method: HttpMethod
  url: string
  summary: string
  needs?: 'user' | 'admin'
  /** The body's schema, or a GET's query's. */
  input?: Schema
  /** Whether the body can have `attributes`, which a form sends as flat fields. */
  takesAttributes?: boolean
  /** By status. The lowest is sent unless the handler sets another. */
  replies?: Record<number, Schema> | undefined
  handle: (call: Call<Input>) => Promise<unknown>
  /** For a route that replaces its login. `answer` takes the place of `handle` for a repeat with the old one. */
  retry?: { readProof: ReadProof, answer: (grant: Grant) => unknown }
  /** Default: it is on. */
  isOnByDefault?: IsOnByDefault
  /** For the check at start-up, the routes that a feature has named for its `isOnByDefault`. */
  follows?: readonly string[] | undefined
  /** For a route that once had no input, and so ignores a body of a type that nothing parses. */
  needsNoBody?: boolean
  /** The hooks that it has unless the application names it. */
  defaultHooks?: (options: RouteOptions) => RouteHooks
}

/** A route that is on, with the application's hooks. */
export interface ChosenRoute {
  definition: Route
  hooks: RouteHooks
}

type Replies = Record<number, Schema>
type ResultOf<Given extends Replies> = ValueOf<Given[keyof Given]>

/** The schemas give the handler its input, and say what it must return. One that returns nothing sends `{ ok: true }`. */
interface Definition<Method, Url, Input, Given extends Replies> extends Omit<Route, 'method' | 'url' | 'input' | 'replies' | 'handle'> {
  method: Method
  url: Url
  input?: Schema<Input>
  replies: Given
  handle: (call: Call<NoInfer<Input>>) => Promise<NoInfer<ResultOf<Given> | ({ ok: true } extends ResultOf<Given> ? void : never)>>
}

export interface TypedRoute<Type> extends Route {
  /** For the compiler alone. */
  readonly type?: Type
}

export type TypesOfRoutes<Routes> = { [Name in keyof Routes]: Routes[Name] extends TypedRoute<infer Type> ? Type : never }

export function route<Method extends HttpMethod, Url extends string, Given extends Replies, Input = {}> (
  definition: Definition<Method, Url, Input, Given>
): TypedRoute<DescribeRoute<Method, Url, Input, ResultOf<Given>>> {
  return definition
}

export function adminRoute<Method extends HttpMethod, Url extends string, Given extends Replies, Input = {}> (
  definition: Definition<Method, Url, Input, Given>
): TypedRoute<DescribeRoute<Method, `/admin/accounts${Url}`, Input, ResultOf<Given>>> {
  return { ...definition, url: `/admin/accounts${definition.url}`, needs: 'admin' }
}

/** Turns a route off by default if any of the named routes, which have as much power, is off or has a `before` hook. */
export function follows (...names: string[]): IsOnByDefault {
  return (_environment, options) => names.every((name) => restrictionOf(options, name) === undefined)
}

export function restrictionOf (options: RouteOptions, name: string): 'off' | 'hook' | undefined {
  const given = options[name] ?? true
  if (typeof given === 'boolean') return given ? undefined : 'off'
  return given.before === undefined ? undefined : 'hook'
}
