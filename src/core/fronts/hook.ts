// The front behind `authenticate()` and `authorize()`: a hook with Passport's side effects.
import { STATUS_CODES } from 'node:http'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { actAs } from '../engine/acting-authenticator.js'
import { publish } from '../engine/diagnostics.js'
import { overturn, runStrategies } from '../engine/engine.js'
import { errorTypeOf, type Authenticated, type AuthResult, type Errored, type Forbidden, type Rejected } from '../engine/result.js'
import { createRun, hasReplied } from '../engine/run.js'
import { AuthenticationError } from '../errors.js'
import type { AnyReply, AnyRequest } from '../fastify/any-server.js'
import { toLocation } from '../fastify/header-text.js'
import { isReplyTaken, redirect, replyBegun, replyEnded } from '../fastify/reply-state.js'
import { warnOfUnreadRules, notInitialized } from '../mistakes.js'
import { checkTimeout, type AuthenticateOptions } from '../options.js'
import { findSession } from '../sessions/session.js'
import { SessionStrategy } from '../sessions/session-strategy.js'
import { toStrategyList, type AnyStrategy, type Strategies } from '../strategies/strategy.js'
import { leaveFailureFeedback, leaveSuccessFeedback } from './feedback.js'
import type { FrontHost, FrontPlan, FrontRun } from './host.js'
import { cameFromSession, completeLogin } from './login.js'
import { countRequest, noteHookOf, watchForHiddenLimiter } from './rate-limit.js'
import { forgetReturnTo, urlAfterLogin } from './redirects.js'
import { setUser } from './request-user.js'

export type Hook = (request: AnyRequest, reply: AnyReply) => Promise<void>

type HookCallback<Status> =
  (request: FastifyRequest, reply: FastifyReply, error: Error | null, user?: unknown, info?: unknown, status?: Status) => unknown

export type SingleStrategyCallback = HookCallback<number>
export type MultiStrategyCallback = HookCallback<(number | undefined)[]>
export type AuthenticateCallback<Given> = Given extends readonly unknown[] ? MultiStrategyCallback : SingleStrategyCallback

export interface HookPlan extends FrontPlan {
  readonly callback: HookCallback<any> | undefined
  /** Whether the strategies came as an array, in which case the callback gets arrays of failures. */
  readonly isList: boolean
  /** Whether a vetoed user goes on as a guest. */
  readonly ignoresVeto?: boolean
}

const FINISHED = Promise.resolve()

// `pass()` admits a guest, as passport-anonymous needs. An empty session only makes way for the next strategy.
const stopsOnPass = (strategy: AnyStrategy): boolean => !(strategy instanceof SessionStrategy)

export function planHook (
  authenticator: FrontHost,
  strategies: Strategies,
  options: AuthenticateOptions,
  callback?: HookCallback<any>
): HookPlan {
  checkTimeout(options.timeout)
  const logsIn = callback === undefined && !options.assignProperty && Boolean(options.session ?? true)
  const isList = Array.isArray(strategies)
  return { authenticator, strategies: toStrategyList(strategies), options, stopsOnPass, logsIn, isList, callback }
}

export function createHook (
  authenticator: FrontHost,
  strategies: Strategies,
  options: AuthenticateOptions,
  callback?: HookCallback<any>
): Hook {
  const plan = planHook(authenticator, strategies, options, callback)
  noteHookOf(authenticator)
  warnOfUnreadRules(options, 'passport.authenticate()', 'Add passport.guard() with that rule.')
  return function authenticate (request, reply) {
    if (request.passport === undefined) return Promise.reject(notInitialized(request))
    // Used as a route's handler, the hook passes on what its callback returned.
    return actAs(authenticator, request, () => runHook(plan, request, reply)) as Promise<void>
  }
}

// Not async, which would cost every request a promise and a frame.
function runHook (plan: HookPlan, request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
  try {
    const run = createRun(plan, request, reply)
    const result = runStrategies(run)
    return result instanceof Promise
      ? result.then(countAndCarryOut.bind(undefined, plan, run))
      : countAndCarryOut(plan, run, result) ?? FINISHED
  } catch (error) {
    return Promise.reject(error)
  }
}

function countAndCarryOut (plan: HookPlan, run: FrontRun, result: AuthResult): Promise<unknown> | undefined {
  const refuses = result.outcome === 'rejected' || result.outcome === 'forbidden' || result.outcome === 'error'
  // A redirect after a success keeps the request from its limiter too, and would show a guess to be right.
  const redirects = result.ok && (plan.options.successRedirect ?? plan.options.successReturnToOrRedirect) !== undefined
  const counting = refuses || redirects ? countRequest(run.request, run.reply) : undefined
  if (result.ok && !redirects) watchForHiddenLimiter(run.request, run.reply)
  return counting === undefined ? carryOut(plan, run, result) : counting.then(() => carryOut(plan, run, result))
}

/** Logs in, redirects or refuses, as the result requires. Returns a promise if that takes time, or if a reply has begun. */
export function carryOut (plan: HookPlan, run: FrontRun, result: AuthResult): Promise<unknown> | undefined {
  let pending: unknown
  try {
    pending = act(plan, run, result)
  } catch (error) {
    return passOn(run, error)
  }
  if (pending === undefined) return hasReplied(run) ? replyEnded(run.reply) : undefined
  return Promise.resolve(pending).then((returned) => hasReplied(run) ? replyEnded(run.reply) : returned, (error) => passOn(run, error))
}

function passOn (run: FrontRun, error: unknown): Promise<void> | undefined {
  if (!hasReplied(run)) throw error
  run.request.log.error({ errorType: errorTypeOf(error) }, 'Authentication threw after its reply had begun')
  return replyEnded(run.reply)
}

function act (plan: HookPlan, run: FrontRun, result: AuthResult): unknown {
  if (result.outcome === 'passed' || result.outcome === 'handled') return undefined
  if (result.outcome === 'redirected') return redirect(run.reply, result.redirectUrl, result.statusCode)
  if (result.ok && cameFromSession(run)) {
    setUser(plan.authenticator, run.request, result.user)
    return publish(run)
  }
  if (result.outcome === 'forbidden' && plan.ignoresVeto) return undefined

  if (plan.callback) {
    publish(run)
    const returned = callBack(plan.callback, plan.isList, run, result)
    // A callback that returns the reply is going to send it. Do not await the reply: that never settles if the client has left.
    return returned === run.reply ? replyBegun(run.reply) : returned
  }
  if (result.outcome === 'error') throw result.error
  return result.ok ? admit(run, result) : refuse(run, result)
}

function callBack (
  callback: HookCallback<any>,
  isList: boolean,
  run: FrontRun,
  result: Authenticated | Rejected | Forbidden | Errored
): unknown {
  const { request, reply } = run
  if (result.ok) return callback(request, reply, null, result.user, result.info)
  if (result.outcome === 'error') return callback(request, reply, result.error as Error)

  const failures = result.outcome === 'forbidden' ? [{ info: undefined, statusCode: result.statusCode }] : result.failures
  return isList
    ? callback(request, reply, null, false, failures.map(({ info }) => info), failures.map(({ statusCode }) => statusCode))
    : callback(request, reply, null, false, failures[0]?.info, failures[0]?.statusCode)
}

function admit (run: FrontRun, result: Authenticated): Promise<void> | void {
  const { request, plan: { authenticator, options } } = run
  if (options.assignProperty) {
    Reflect.set(request, options.assignProperty, result.user)
    publish(run)
    return leaveSuccessFeedback(run, result.info)
  }

  const url = urlAfterLogin(run)
  // Without `session: true`, the login is stored only if the request has a session, so token strategies need none.
  const login = completeLogin(run, result, options.session ?? findSession(request, authenticator.settings.sessionName) !== undefined)
  if (login === undefined) return welcome(run, result, url)
  return login.then(() => welcome(run, result, url), (error) => { throw overturn(run, error).error })
}

function welcome (run: FrontRun, { info }: Authenticated, url: string | undefined): Promise<void> | undefined {
  publish(run)
  forgetReturnTo(run)
  leaveSuccessFeedback(run, info)
  return url === undefined || hasReplied(run) ? undefined : redirect(run.reply, url, 302)
}

function refuse (run: FrontRun, { statusCode, challenges }: Rejected | Forbidden): Promise<void> | undefined {
  const { reply, plan: { options } } = run
  leaveFailureFeedback(run)
  if (options.failureRedirect) return redirect(run.reply, toLocation(options.failureRedirect), 302)

  reply.code(statusCode)
  if (statusCode === 401 && challenges.length > 0) reply.header('www-authenticate', challenges)
  if (options.failWithError) throw new AuthenticationError(STATUS_CODES[statusCode] ?? '', statusCode)
  if (!isReplyTaken(reply)) reply.send(STATUS_CODES[statusCode])
  return replyEnded(reply)
}
