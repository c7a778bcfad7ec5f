// The one place that runs strategies. It decides and records how; it never replies.
import type { PassportUser } from 'fastify'
import { attempt, type Decision } from './attempt.js'
import { recordAttempt, recordOutcome, recordSuccess } from './auth-context.js'
import { UnknownStrategyError } from './errors.js'
import { toLocation } from './header-text.js'
import { challengesOf, errorResult, refusedResult, type AuthResult, type Errored } from './result.js'
import { elapsedMs, type Run } from './run.js'
import { nameOf } from './strategy.js'

/** Tries the plan's strategies in order. The result is a promise only if one of them had to wait. */
export function runStrategies (run: Run, index = 0): AuthResult | Promise<AuthResult> {
  const entry = run.plan.strategies[index]
  if (entry === undefined) return conclude(run, refusedResult('rejected', run.failures))

  const name = nameOf(entry)
  run.strategy = typeof entry === 'string' ? run.plan.authenticator.strategy(entry) : entry
  if (run.strategy === undefined) throw overturn(run, new UnknownStrategyError(name)).error

  const decision = attempt(run, run.strategy, name)
  return decision instanceof Promise
    ? decision.then((late) => proceed(run, index, name, late))
    : proceed(run, index, name, decision)
}

/** Ends a run in an error that arose outside its strategies, such as while logging in. */
export function overturn (run: Run, error: unknown): Errored {
  return conclude(run, errorResult(error, run.failures))
}

function proceed (run: Run, index: number, name: string, decision: Decision): AuthResult | Promise<AuthResult> {
  const { context, plan } = run
  const result = toResult(run, name, decision)
  const elapsed = elapsedMs(run)
  recordAttempt(context, name, result.outcome, elapsed - context.elapsedMs, result.outcome === 'error' ? result.errorType : undefined)
  context.elapsedMs = elapsed

  // An error halts the chain: a ban list that cannot be read must not let a weaker strategy admit the user.
  const goesOn = result.outcome === 'rejected' || (result.outcome === 'passed' && !plan.stopsOnPass?.(run.strategy!))
  return goesOn && index + 1 < plan.strategies.length ? runStrategies(run, index + 1) : conclude(run, result, elapsed)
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
      return { ok: true, outcome: 'authenticated', statusCode: 200, user: decision.user as PassportUser, strategy, info: decision.info }
    case 'rejected': {
      const { info, statusCode } = decision
      failures.push(statusCode === undefined ? { strategy, info } : { strategy, statusCode, info })
      return refusedResult('rejected', failures)
    }
    case 'passed':
      return refusedResult('passed', failures)
    case 'redirected':
      return { ok: false, outcome: 'redirected', statusCode: decision.statusCode, challenges: challengesOf(failures), redirectUrl: toLocation(decision.url) }
    case 'handled':
      return { ok: false, outcome: 'handled', statusCode: run.reply.statusCode, challenges: challengesOf(failures) }
    case 'error':
      return errorResult(decision.error, failures)
  }
}

function conclude<Result extends AuthResult> (run: Run, result: Result, elapsed = elapsedMs(run)): Result {
  recordOutcome(run.context, result.outcome, elapsed)
  return result
}
