import { lendExpressApi } from '../express/loan.js'
import { InvalidRedirectError, MissingUserError, StrategyTimeoutError } from './errors.js'
import { copyOptions } from './options.js'
import { hasReplyBegun, onReplyBegin } from './reply-state.js'
import { errorTypeOf, statusWithin } from './result.js'
import { hasReplied, type Run } from './run.js'
import { explainPrivateFields, kBuiltIn, type AnyStrategy, type Strategy } from './strategy.js'

export type Decision =
  | { outcome: 'authenticated', user: unknown, info: unknown }
  | { outcome: 'rejected', info: unknown, statusCode: number | undefined }
  | { outcome: 'redirected', url: string, statusCode: number }
  | { outcome: 'passed' }
  | { outcome: 'handled' }
  | { outcome: 'error', error: unknown }

type Decide = (decision: Decision) => void

/** Where the library's own strategies find the run that they are part of. */
export const kRun = Symbol('run')

const PASSED: Decision = { outcome: 'passed' }
const HANDLED: Decision = { outcome: 'handled' }

/** Runs one strategy to its first decision. One that decides at once costs no promise and no timer. */
export function attempt (run: Run, strategy: AnyStrategy, name: string): Decision | Promise<Decision> {
  let first: Decision | undefined
  let deliver: Decide | undefined

  const decide: Decide = (decision) => {
    if (first === undefined) {
      first = hasReplied(run) ? HANDLED : decision
      deliver?.(first)
    }
    if (decision !== first && decision.outcome === 'error') {
      run.request.log.warn({ strategy: name, errorType: errorTypeOf(decision.error) }, 'Ignored an error that came after the decision')
    }
  }

  const clone = cloneWithActions(strategy, name, run, decide)
  const restoreRequest = prepareRequest(run, strategy)
  try {
    const returned: unknown = clone.authenticate(run.request, copyOptions(run.plan.options))
    if (returned !== undefined) Promise.resolve(returned).catch(clone.error)
  } catch (error) {
    clone.error(error as Error)
  }

  if (first === undefined && hasReplied(run)) decide(HANDLED)
  if (first !== undefined) {
    restoreRequest?.()
    return first
  }
  return new Promise((resolve) => {
    const stopWaiting = waitForDecision(run, name, decide)
    deliver = (decision) => {
      stopWaiting()
      // A strategy may still write to the request on the lines after its decision.
      if (restoreRequest !== undefined) queueMicrotask(restoreRequest)
      resolve(decision)
    }
  })
}

function prepareRequest ({ plan, request, reply }: Run, strategy: AnyStrategy): (() => void) | undefined {
  return kBuiltIn in strategy ? undefined : lendExpressApi(request, reply, plan.authenticator.settings.sessionName, hasReplyBegun)
}

// Overlapping requests share the registered strategy, so the actions go on an object made from it.
function cloneWithActions (strategy: AnyStrategy, name: string, run: Run, decide: Decide): Strategy {
  const clone: Strategy & { [kRun]: Run } = Object.create(strategy)
  clone[kRun] = run
  clone.success = (user, info) => decide(user
    ? { outcome: 'authenticated', user, info }
    : { outcome: 'error', error: new MissingUserError('success()') })
  clone.fail = (info?: unknown, status?: number) => decide(typeof info === 'number'
    ? { outcome: 'rejected', info: undefined, statusCode: statusWithin(info, 200, 599) }
    : { outcome: 'rejected', info, statusCode: statusWithin(status, 200, 599) })
  clone.redirect = (url, status) => decide(url
    ? { outcome: 'redirected', url: String(url), statusCode: statusWithin(status, 200, 599) ?? 302 }
    : { outcome: 'error', error: new InvalidRedirectError(name) })
  clone.pass = () => decide(PASSED)
  clone.error = (error) => decide({ outcome: 'error', error: explainPrivateFields(error, name) })
  return clone
}

/** Ends an attempt that its strategy does not end: at the time-out, or when the strategy replies instead. */
function waitForDecision (run: Run, name: string, decide: Decide): () => void {
  const { plan, reply } = run
  const timeout = plan.options.timeout ?? plan.authenticator.settings.timeout
  const timer = timeout === 0
    ? undefined
    : setTimeout(() => decide({ outcome: 'error', error: new StrategyTimeoutError(name, timeout) }), timeout)

  const checkReply = (): void => {
    if (hasReplied(run)) decide(HANDLED)
    // With the client gone, a hung strategy must not keep the process alive.
    if (reply.raw.destroyed) timer?.unref()
  }
  if (reply.raw.destroyed) timer?.unref()
  onReplyBegin(reply, checkReply)
  reply.raw.on('close', checkReply)

  return () => {
    clearTimeout(timer)
    reply.raw.off('close', checkReply)
  }
}
