// The steps of a route, with the application's hooks around them. Fastify runs them for a request, and `call` for a page.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { hasReplyBegun, replyBegins, replyEnded, watchReply } from '../../../core/fastify/reply-state.js'
import type { Hook } from '../../../core/fronts/hook.js'
import { ADMIN_ROLE } from '../account.js'
import type { Context } from '../context.js'
import { InternalError } from '../errors.js'
import type { Login } from '../logins/login.js'
import { loginOf } from '../logins/users.js'
import { findTie } from '../logins/visit.js'
import { checkOrigin } from '../passport/origin-check.js'
import { createAdminFactorGuard } from '../passport/second-factor-guard.js'
import { setRetryAfter } from '../passport/way-in.js'
import type { Call, Environment, Route, RouteHooks } from './definition.js'
import { createRetries } from './retries.js'

type Step<Result = void> = (request: FastifyRequest, reply: FastifyReply) => Promise<Result>

export interface RouteSteps {
  /** Where the request has the route's input. */
  source: 'query' | 'body'
  /** They refuse a request before its body is read. */
  checks: Hook[]
  /** Runs ahead of validation. */
  prepare: Step
  /** Gives the reply's body. */
  answer: Step<unknown>
}

export function createSteps (environment: Environment, definition: Route, { before, after }: RouteHooks): RouteSteps {
  const { context, passport, manager } = environment
  const { method, needs, replies = { 200: {} }, handle, retry } = definition
  const source = method === 'GET' ? 'query' : 'body'
  const status = Number(Object.keys(replies)[0])
  const attributes = definition.takesAttributes ? context.provided.attributes : undefined

  const guard = needs && passport.guard({ strategies: manager.loginStrategies, allow: createAccessRule(context, needs) })
  const retries = guard && retry && createRetries(environment, guard, retry.readProof)

  async function handleOrRepeat (call: Call<never>): Promise<unknown> {
    const granted = await retries?.grantOf(call.request, call.login)
    return granted === undefined ? handle(call) : retry!.answer(granted)
  }

  return {
    source,
    checks: listChecks(environment, definition, retries?.guard ?? guard),
    async prepare (request, reply) {
      request[source] ??= {}
      await retries?.checkProof(request, reply)
      // Ahead of the hook, so that a form cannot take attributes past it.
      if (attributes !== undefined) request.body = attributes.readBody(request)
      if (before !== undefined) request[source] = await runHook(before, request[source], request, reply) ?? request[source]
    },
    async answer (request, reply) {
      const result = await handleOrRepeat({
        ...environment,
        input: request[source] as never,
        params: request.params as Call<never>['params'],
        request,
        reply,
        login: (needs && loginOf(context, Reflect.get(request, passport.userProperty))) as Login,
        hasAfterHook: after !== undefined
      }).catch((error) => {
        setRetryAfter(reply, error)
        throw conceal(error)
      }) ?? { ok: true }
      if (reply.statusCode === 200) reply.code(status)
      if (after === undefined) return result
      const returned = await runHook(after, result, request, reply)
      return hasReplyBegun(reply) ? undefined : returned ?? result
    }
  }
}

function listChecks ({ context, adminSecondFactor }: Environment, { needs }: Route, guard: Hook | undefined): Hook[] {
  const checks: Hook[] = [async (request, reply) => {
    reply.header('cache-control', 'no-store')
    checkOrigin(context.settings, request)
  }]
  if (guard !== undefined) checks.push(guard)
  const factorGuard = needs === 'admin' ? createAdminFactorGuard(context, adminSecondFactor) : undefined
  return factorGuard === undefined ? checks : [...checks, factorGuard]
}

// An error from `createUser` or `deleteUser` can quote SQL, and Fastify would send its message. One with a 4xx status is meant to be seen.
function conceal (error: unknown): unknown {
  const { code, statusCode, status = statusCode } = Object(error)
  return String(code).startsWith('FPC_') || (status >= 400 && status < 500) ? error : new InternalError({ cause: error })
}

/** A hook that replies ends the request there, however long its reply takes to go out. */
export async function runHook<Value> (
  hook: (value: Value, request: FastifyRequest, reply: FastifyReply) => unknown,
  value: Value,
  request: FastifyRequest,
  reply: FastifyReply
): Promise<unknown> {
  watchReply(reply)
  // In an error handler, the sending of the error has been counted already.
  const since = replyBegins(reply)
  const returned = await hook(value, request, reply)
  return hasReplyBegun(reply, since) ? replyEnded(reply) : returned
}

function createAccessRule (context: Context, needs: 'user' | 'admin'): (user: object) => boolean {
  return (user) => {
    const login = findTie(context, user)?.login
    return login !== undefined && (needs === 'user' || (login.impersonatorId === null && login.account.roles.includes(ADMIN_ROLE)))
  }
}
