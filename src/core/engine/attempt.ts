import { lendExpressApi } from '../../express/lend.js'
import { isReplyTaken } from '../fastify/reply-state.js'
import { kBuiltIn, type AnyStrategy, type Strategy } from '../strategies/strategy.js'
import { copyOptions } from './copy-options.js'
import { Decider, type Decision } from './decision.js'
import type { Run } from './run.js'

/** Where the library's own strategies find the run that they are part of. */
export const kRun = Symbol('run')

/**
 * A shortcut for the session strategy: a method that reports straight to the Decider, so that no clone has to be made.
 * If it returns `false`, the strategy is run like any other.
 */
export const kDecideDirectly = Symbol('decide directly')

interface Direct {
  [kDecideDirectly]?: (decider: Decider) => boolean
}

/** Runs one strategy to its first decision. Call `endAttempt` once that has come. */
export function attempt (run: Run, strategy: AnyStrategy, name: string): Decision | Promise<Decision> {
  const decider = run.decider = new Decider(run, name)
  if ((strategy as Direct)[kDecideDirectly]?.(decider) === true) return decider.decision()

  run.restoreRequest = prepareRequest(run, strategy)
  const clone = cloneWithActions(strategy, decider)
  try {
    const returned: unknown = clone.authenticate(run.request, copyOptions(run.plan.options))
    if (returned !== undefined) Promise.resolve(returned).catch(clone.error)
  } catch (error) {
    clone.error(error as Error)
  }
  return decider.decision()
}

export function endAttempt (run: Run): void {
  run.restoreRequest?.()
  run.restoreRequest = undefined
}

function prepareRequest ({ plan, request, reply }: Run, strategy: AnyStrategy): (() => void) | undefined {
  return kBuiltIn in strategy ? undefined : lendExpressApi(request, reply, plan.authenticator.settings.sessionName, isReplyTaken)
}

// Overlapping requests share the registered strategy, so the actions go on an object made from it.
function cloneWithActions (strategy: AnyStrategy, decider: Decider): Strategy {
  const clone: Strategy & { [kRun]: Run } = Object.create(strategy)
  clone[kRun] = decider.run
  clone.success = decider.success.bind(decider)
  clone.fail = decider.fail.bind(decider)
  clone.redirect = decider.redirect.bind(decider)
  clone.pass = decider.pass.bind(decider)
  clone.error = decider.error.bind(decider)
  return clone
}
