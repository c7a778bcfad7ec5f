// The front behind `guard()`: a hook that lets the handler run only for a user who meets its rules.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { actAs } from '../engine/acting-authenticator.js'
import { publish } from '../engine/diagnostics.js'
import { overturn, runStrategies } from '../engine/engine.js'
import type { AuthResult, Errored } from '../engine/result.js'
import { createRun, hasReplied } from '../engine/run.js'
import { AuthenticationFailedError, ForbiddenError, NoStrategiesError, UnauthorizedError } from '../errors.js'
import { isToken, toLocation } from '../fastify/header-text.js'
import { redirect, replyEnded } from '../fastify/reply-state.js'
import { notInitialized } from '../mistakes.js'
import { nameOf, toStrategyList } from '../strategies/strategy.js'
import { explainMissingUser } from './guard-hints.js'
import { checkGuardOptions, type GuardOptions } from './guard-options.js'
import { lackingScope, rulesOf } from './guard-rules.js'
import type { Hook } from './hook.js'
import type { FrontHost, FrontPlan, FrontRun } from './host.js'
import { cameFromSession, completeLogin } from './login.js'
import { countRequest, noteHookOf, watchForHiddenLimiter } from './rate-limit.js'
import { rememberReturnTo } from './redirects.js'
import { markAsGuest, setUser } from './request-user.js'

export interface GuardPlan extends FrontPlan {
  readonly guard: GuardOptions<any>
}

/** The plan behind each guard's hook, for the checks and documents made at start-up. */
export const guardPlans = new WeakMap<object, GuardPlan>()

export function createGuard (authenticator: FrontHost, guard: GuardOptions<any>): Hook {
  checkGuardOptions(guard)
  const strategies = toStrategyList(guard.strategies ?? 'session')
  if (strategies.length === 0) throw new NoStrategiesError()

  const options = guard.timeout === undefined ? {} : { timeout: guard.timeout }
  const plan: GuardPlan = { authenticator, strategies, options, policies: rulesOf(authenticator, guard), guard: { ...guard } }
  const hook: Hook = function guard (request, reply) {
    if (request.passport === undefined) return Promise.reject(notInitialized(request))
    return actAs(authenticator, request, () => runGuard(plan, request, reply))
  }
  guardPlans.set(hook, plan)
  noteHookOf(authenticator)
  return hook
}

async function runGuard (plan: GuardPlan, request: FastifyRequest, reply: FastifyReply): Promise<void> {
  const run = createRun(plan, request, reply)
  const pending = runStrategies(run)
  let result = pending instanceof Promise ? await pending : pending

  if (result.ok) {
    try {
      const login = cameFromSession(run) ? setUser(plan.authenticator, request, result.user) : completeLogin(run, result, false)
      if (login !== undefined) await login
      publish(run)
    } catch (error) {
      result = overturn(run, error)
    }
  }
  if (hasReplied(run)) return replyEnded(reply)

  // A refused request never reaches the rate limiter's hook, so count it here. Also count one for an unknown path: no limiter
  // runs there, and a 404 in place of a 401 would tell the client that its credentials are right.
  const admits = result.ok || (plan.guard.optional === true && result.outcome !== 'error' && result.outcome !== 'forbidden')
  const counting = !admits || request.is404 ? countRequest(request, reply) : undefined
  if (counting !== undefined) await counting
  else if (admits) watchForHiddenLimiter(request, reply)
  if (!result.ok) return turnAway(plan, run, result)
}

function turnAway (
  { authenticator, guard, strategies }: GuardPlan,
  run: FrontRun,
  result: Exclude<AuthResult, { ok: true }>
): Promise<void> | undefined {
  const { request, reply } = run
  if (result.outcome === 'error') throw concealed(result)
  if (result.outcome === 'forbidden') {
    if (lackingScope.delete(request)) {
      reply.header('www-authenticate', `Bearer error="insufficient_scope", scope="${guard.scopes!.join(' ')}"`)
    }
    throw new ForbiddenError()
  }
  if (guard.optional) {
    markAsGuest(authenticator, request)
    return undefined
  }
  if (result.outcome === 'redirected') return redirect(reply, result.redirectUrl, result.statusCode)
  explainMissingUser(run.plan, request)
  if (guard.redirectTo !== undefined) {
    rememberReturnTo(authenticator, request)
    return redirect(reply, toLocation(guard.redirectTo), 302)
  }

  // A 401 must name a way to authenticate, even if no strategy offered one.
  const challenges = result.challenges.length > 0 ? result.challenges : strategies.map((entry) => schemeName(nameOf(entry)))
  reply.header('www-authenticate', challenges.length === 1 ? challenges[0] : challenges)
  throw new UnauthorizedError()
}

export function schemeName (strategy: string): string {
  return isToken(strategy) ? strategy : 'custom'
}

// Fastify sends an error's message to the client, and a strategy's can hold SQL or a token.
function concealed ({ error, statusCode }: Errored): Error {
  // Ours says when to try again.
  if (statusCode === 429 && Object(error).code === 'FPC_RATE_LIMITED') return error as Error
  return Object.assign(new AuthenticationFailedError({ cause: error }), { statusCode })
}
