// Runs a route inside another request. A page that does so meets every switch, hook and check that a client of the route would.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Authenticator } from '../../../core/authenticator.js'
import { InvalidArgumentError } from '../../../core/errors.js'
import type { AnyReply, AnyRequest } from '../../../core/fastify/any-server.js'
import { hasReplyBegun } from '../../../core/fastify/reply-state.js'
import type { Hook } from '../../../core/fronts/hook.js'
import { lazy } from '../../../core/lazy.js'
import { validatorOf } from '../../../schemas/index.js'
import { attachPages, type AttachedPages } from '../attached-pages.js'
import type { Context } from '../context.js'
import { InvalidInputError, NotFoundError } from '../errors.js'
import { createAdminFactorGuard } from '../passport/second-factor-guard.js'
import { repeatLogin, type LoginReply } from './admit.js'
import type { ChosenRoute, Environment, RouteFailure } from './definition.js'
import type { RouteType } from './route-types.js'
import type { Schema } from './schemas.js'
import { createSteps, runHook, type RouteSteps } from './steps.js'

export interface RouteCall<Input = object, Params = Record<string, string>> {
  request: AnyRequest
  reply: AnyReply
  /** The route's body, or a GET's query. */
  input?: Input | undefined
  params?: Params | undefined
}

type CallOf<Route> = Route extends RouteType ? RouteCall<Route['input'], Route['params']> : RouteCall
type ResultOf<Route> = Route extends RouteType ? Route['result'] | undefined : any
type Named<Routes, Name> = Name extends keyof Routes ? Routes[Name] : unknown

/** The routes of one registration of the plugin. Under `routes: false` they have no URLs, and can all be called. */
export interface AccountRoutes<Routes = unknown> {
  /** Whether cookie logins are on. */
  cookies: boolean
  /** The plugin's option of that name. */
  adminSecondFactor: boolean | number
  /** The hook that this option puts on the routes for administrators. */
  adminFactorGuard?: Hook | undefined
  isOn (name: string): boolean
  /** @internal */
  attachPages (pages: AttachedPages): void
  /**
   * For a double click on a form that logs in. `key` must hold a random value that only this form has. If a request
   * with that key has just been given a login or a challenge, this one gets the same, and the route's reply.
   * Otherwise it resolves `undefined`, and notes the key for the login that this request may make.
   */
  repeatLogin (key: string, call: Pick<RouteCall, 'request' | 'reply'>): Promise<LoginReply & { backupCodes?: string[] } | undefined>
  /**
   * Resolves the body that a client would get, or rejects with its error. If a hook replies, it resolves `undefined`.
   * A challenge for a second factor is also kept in the session, for `mfa.pendingChallenge()`.
   */
  call<Name extends (keyof Routes & string) | (string & {})> (
    name: Name,
    call: CallOf<Named<Routes, Name>>
  ): Promise<ResultOf<Named<Routes, Name>>>
}

const registrations = new WeakMap<Context, WeakMap<Authenticator, AccountRoutes>>()
const environments = new WeakMap<AccountRoutes, Environment>()

export function routesOf (context: Context, passport: Authenticator): AccountRoutes {
  const routes = registrations.get(context)?.get(passport)
  if (routes === undefined) {
    throw new InvalidArgumentError('first', 'accounts.routesOf()', 'an Authenticator on which accounts.plugin is registered already')
  }
  return routes
}

/** For a route that is added after the plugin's own. */
export function environmentOf (context: Context, passport: Authenticator): Environment {
  return environments.get(routesOf(context, passport))!
}

export function offerRoutes (environment: Environment, chosen: ReadonlyMap<string, ChosenRoute>): void {
  const { context, passport, cookies, adminSecondFactor } = environment
  const callable = new Map([...chosen].map(([name, route]) => {
    return [name, { route, steps: lazy(() => createSteps({ ...environment, keepsChallenge: true }, route.definition, route.hooks)) }]
  }))

  const byPassport = registrations.get(context) ?? new WeakMap()
  registrations.set(context, byPassport.set(passport, {
    cookies,
    adminSecondFactor,
    adminFactorGuard: createAdminFactorGuard(context, adminSecondFactor),
    isOn: (name) => callable.has(name),
    attachPages: (pages) => attachPages(context, pages),
    async repeatLogin (key, call) {
      const [request, reply] = [call.request as FastifyRequest, call.reply as FastifyReply]
      return repeatLogin({ ...environment, keepsChallenge: true, request, reply }, key)
    },
    async call (name, call): Promise<any> {
      const found = callable.get(name)
      if (found === undefined) throw new NotFoundError('route')
      return callRoute(found.route, found.steps(), call as RouteCall)
    }
  } satisfies AccountRoutes))
  environments.set(routesOf(context, passport), environment)
}

async function callRoute ({ definition, hooks }: ChosenRoute, steps: RouteSteps, call: RouteCall): Promise<unknown> {
  const [request, reply] = [call.request as FastifyRequest, call.reply as FastifyReply]
  // The origin check lets these through, and mail scanners send them.
  if (definition.method !== 'GET' && ['GET', 'HEAD', 'OPTIONS'].includes(request.method)) {
    throw new InvalidArgumentError('first', 'call()', `a route that changes nothing, since this request is a ${request.method}`)
  }

  const { body, query, params } = request
  Object.assign(request, { [steps.source]: { ...call.input }, params: call.params ?? {} })
  try {
    for (const step of [...steps.checks, steps.prepare]) {
      await step(request, reply)
      if (hasReplyBegun(reply)) return undefined
    }
    if (definition.input !== undefined) validate(definition.input, request[steps.source])
    return await steps.answer(request, reply)
  } catch (error) {
    if (hooks.onFailure !== undefined) await runHook(hooks.onFailure, error as RouteFailure, request, reply)
    if (!hasReplyBegun(reply)) throw error
    return undefined
  } finally {
    Object.assign(request, { body, query, params })
  }
}

function validate (schema: Schema, input: unknown): void {
  const isValid = validatorOf(schema)
  if (isValid(input)) return
  const { instancePath, params, message = '' } = isValid.errors![0]!
  const field = String(params.missingProperty ?? instancePath.split('/')[1] ?? 'body')
  throw new InvalidInputError(field, `valid: it ${message}`)
}
