// The one place that runs strategies. It decides and records how; it never replies.
import type { PassportUser } from 'fastify'
import { UnknownStrategyError } from '../errors.js'
import { toLocation } from '../fastify/header-text.js'
import { nameOf } from '../strategies/strategy.js'
import { applyPolicies } from './apply-policies.js'
import { attempt, endAttempt } from './attempt.js'
import { recordAttempt, recordOutcome, recordSuccess, recordUser } from './auth-context.js'
import type { Decision } from './decision.js'
import { publish } from './diagnostics.js'
import { challengesOf, errorResult, errorTypeOf, refusedResult, type AuthResult, type Errored } from './result.js'
import { elapsedMs, hasReplied, type Run } from './run.js'
import { testLoginOf } from './test-login.js'

type Eventually<Value> = Value | Promise<Value>

/** Tries the plan's strategies in order. The result is a promise only if something had to wait. */
export function runStrategies (run: Run, index = 0): Eventually<AuthResult> {
  const { authenticator, strategies } = run.plan
  const entry = strategies[index]
  if (entry === undefined) return conclude(run, refusedResult('rejected', run.failures))

  const name = nameOf(entry)
  run.strategy = typeof entry === 'string' ? authenticator.strategy(entry) : entry
  if (run.strategy === undefined) throw overturn(run, new UnknownStrategyError(name)).error

  const claim = testLoginOf(run.request, authenticator, name) ?? attempt(run, run.strategy, name)
  return claim instanceof Promise ? claim.then(checkPolicies.bind(undefined, run, index, name)) : checkPolicies(run, index, name, claim)
}

/** Ends a run in an error that arose outside its strategies, such as while logging in. */
export function overturn (run: Run, error: unknown): Errored {
  return conclude(run, errorResult(error, run.failures))
}

/** Puts a success to the policies. Any other decision goes on as it is. */
function checkPolicies (run: Run, index: number, name: string, claim: Decision): Eventually<AuthResult> {
  endAttempt(run)
  const decision = claim.outcome === 'authenticated' && !run.hasAskedPolicies ? applyPolicies(run, name, claim) : claim
  run.hasAskedPolicies = false
  return decision instanceof Promise ? decision.then(proceed.bind(undefined, run, index, name)) : proceed(run, index, name, decision)
}

/** Records the attempt, and then tries the next strategy or ends the run. */
function proceed (run: Run, index: number, name: string, made: Decision): Eventually<AuthResult> {
  const { context, plan, failures } = run
  // A strategy can decide and then reply before the decision gets here. Once a reply has begun, the decision is ignored.
  const decision: Decision = hasReplied(run) ? { outcome: 'handled' } : made
  if (decision.outcome === 'rejected') {
    const { info, statusCode } = decision
    failures.push(statusCode === undefined ? { strategy: name, info } : { strategy: name, statusCode, info })
  }

  // An error halts the chain: a ban list that cannot be read must not let a weaker strategy admit the user.
  const goesOn = decision.outcome === 'rejected' || (decision.outcome === 'passed' && !plan.stopsOnPass?.(run.strategy!))
  const result = goesOn && index + 1 < plan.strategies.length ? undefined : toResult(run, name, decision)
  const elapsed = elapsedMs(run)
  const errorType = result?.outcome === 'error' ? result.errorType : undefined
  const noCredentials = (decision.outcome === 'rejected' || decision.outcome === 'passed') && decision.noCredentials
  recordAttempt(context, name, (result ?? decision).outcome, elapsed - context.elapsedMs, errorType, noCredentials)
  context.elapsedMs = elapsed
  return result === undefined ? runStrategies(run, index + 1) : conclude(run, result, elapsed)
}

function toResult (run: Run, strategy: string, decision: Decision): AuthResult {
  const { failures } = run
  switch (decision.outcome) {
    case 'authenticated':
      try {
        recordSuccess(run.context, strategy, run.plan.authenticator.settings.getUserId(decision.user))
      } catch (error) {
        return errorResult(error, failures)
      }
      return {
        ok: true,
        outcome: 'authenticated',
        statusCode: 200,
        user: decision.user as PassportUser,
        strategy,
        info: decision.info
      }
    case 'rejected':
    case 'passed':
      return refusedResult(decision.outcome, failures)
    case 'forbidden':
      recordRefusedUser(run, decision.user)
      return { ok: false, outcome: 'forbidden', statusCode: 403, challenges: challengesOf(failures) }
    case 'redirected':
      return {
        ok: false,
        outcome: 'redirected',
        statusCode: decision.statusCode,
        challenges: challengesOf(failures),
        redirectUrl: toLocation(decision.url)
      }
    case 'handled':
      return { ok: false, outcome: 'handled', statusCode: run.reply.statusCode, challenges: challengesOf(failures) }
    case 'error':
      return errorResult(decision.error, failures)
  }
}

function recordRefusedUser ({ context, plan, request }: Run, user: unknown): void {
  try {
    recordUser(context, plan.authenticator.settings.getUserId(user))
  } catch (error) {
    // The user is still refused: a missing id in the log must not turn a 403 into a 500.
    request.log.warn({ errorType: errorTypeOf(error) }, 'getUserId threw for a user who was refused')
  }
}

function conclude<Result extends AuthResult> (run: Run, result: Result, elapsed = elapsedMs(run)): Result {
  recordOutcome(run.context, result.outcome, elapsed)
  if (!result.ok) publish(run)
  return result
}
