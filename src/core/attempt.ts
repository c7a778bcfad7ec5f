import { lendExpressApi } from '../express/loan.js'
import { firstDecision, type Decide, type Decision } from './decision.js'
import { InvalidRedirectError, MissingUserError } from './errors.js'
import { copyOptions } from './options.js'
import { isReplyTaken } from './reply-state.js'
import { statusWithin } from './result.js'
import type { Run } from './run.js'
import { explainPrivateFields, kBuiltIn, type AnyStrategy, type Strategy } from './strategy.js'

/** Where the library's own strategies find the run that they are part of. */
export const kRun = Symbol('run')

/** Runs one strategy to its first decision. */
export function attempt (run: Run, strategy: AnyStrategy, name: string): Decision | Promise<Decision> {
  const restoreRequest = prepareRequest(run, strategy)

  const decision = firstDecision(run, name, (decide) => {
    const clone = cloneWithActions(strategy, name, run, decide)
    try {
      const returned: unknown = clone.authenticate(run.request, copyOptions(run.plan.options))
      if (returned !== undefined) Promise.resolve(returned).catch(clone.error)
    } catch (error) {
      clone.error(error as Error)
    }
  })

  if (restoreRequest === undefined) return decision
  if (decision instanceof Promise) void decision.then(restoreRequest)
  else restoreRequest()
  return decision
}

function prepareRequest ({ plan, request, reply }: Run, strategy: AnyStrategy): (() => void) | undefined {
  return kBuiltIn in strategy ? undefined : lendExpressApi(request, reply, plan.authenticator.settings.sessionName, isReplyTaken)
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
  clone.pass = () => decide({ outcome: 'passed' })
  clone.error = (error) => decide({ outcome: 'error', error: explainPrivateFields(error, name) })
  return clone
}
