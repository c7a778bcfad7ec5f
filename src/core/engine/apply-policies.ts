import type { PassportUser } from 'fastify'
import { onReplyBegin } from '../fastify/reply-state.js'
import { Decider, type Decision, type Success } from './decision.js'
import type { PolicyInput, Policy } from './policies.js'
import type { Run } from './run.js'

/** Puts a success to the Authenticator's policies and then the plan's own, in order, under one time-out. */
export function applyPolicies (run: Run, strategy: string, success: Success): Decision | Promise<Decision> {
  const { authenticator, policies: own } = run.plan
  const policies = own === undefined ? authenticator.policies : [...authenticator.policies, ...own]
  if (policies.length === 0) return success

  const decider = new Decider(run, strategy)
  const input = { user: success.user as PassportUser, request: run.request, strategy, info: success.info }
  askInTurn(policies, input, success, decider)
  return decider.decision()
}

export interface EarlyQuestion {
  info: unknown
  /** Default: the name of the running strategy. */
  strategy?: string
  /** They will be asked again before anyone is admitted. So one that cannot answer yet, and throws, stops nothing. */
  isAskedAgain?: boolean
}

/**
 * For a strategy that must hear the policies before it spends a credential. The engine then does not ask again.
 * With `false` the attempt has been decided, and the strategy must do no more.
 */
export async function askPoliciesEarly (run: Run, user: unknown, { info, strategy, isAskedAgain }: EarlyQuestion): Promise<boolean> {
  const decider = run.decider as Decider
  if (decider.hasDecided) return false
  const verdict = await applyPolicies(run, strategy ?? decider.name, { outcome: 'authenticated', user, info })
  onReplyBegin(run.reply, decider)
  if (verdict.outcome !== 'authenticated' && !(verdict.outcome === 'error' && isAskedAgain)) decider.decide(verdict)
  return (run.hasAskedPolicies = !decider.hasDecided)
}

function askInTurn (policies: readonly Policy[], input: PolicyInput, success: Success, decider: Decider): void {
  const fail = (error: unknown): void => decider.decide({ outcome: 'error', error })
  const next = (index: number, verdict: unknown): void => {
    if (verdict !== true) return decider.decide({ outcome: 'forbidden', user: success.user })
    const policy = policies[index]
    if (policy === undefined) return decider.decide(success)
    try {
      const answer = policy(input)
      if (typeof answer === 'boolean') next(index + 1, answer)
      else Promise.resolve(answer).then((late) => next(index + 1, late), fail)
    } catch (error) {
      fail(error)
    }
  }
  next(0, true)
}
