import type { AuthResult } from './result.js'

export interface AttemptRecord {
  strategy: string
  outcome: AuthResult['outcome']
  elapsedMs: number
  errorType?: string
  /** Set if the request brought no credentials of this strategy's kind, as opposed to wrong ones. */
  noCredentials?: true
}

/** How a request was authenticated: plain data that is safe to log. */
export interface AuthContext {
  outcome: 'pending' | AuthResult['outcome']
  successfulStrategy?: string
  /** Whom a strategy identified, even if a rule then refused them. */
  userId?: string | number
  elapsedMs: number
  attempts: AttemptRecord[]
}

export function createAuthContext (): AuthContext {
  return { outcome: 'pending', elapsedMs: 0, attempts: [] }
}

export function recordAttempt (
  context: AuthContext,
  strategy: string,
  outcome: AuthResult['outcome'],
  elapsedMs: number,
  errorType?: string,
  noCredentials?: boolean
): void {
  if (noCredentials === true) context.attempts.push({ strategy, outcome, elapsedMs, noCredentials })
  else if (errorType === undefined) context.attempts.push({ strategy, outcome, elapsedMs })
  else context.attempts.push({ strategy, outcome, elapsedMs, errorType })
}

export function recordSuccess (context: AuthContext, strategy: string, userId: unknown): void {
  context.successfulStrategy = strategy
  recordUser(context, userId)
}

export function recordUser (context: AuthContext, userId: unknown): void {
  if (typeof userId === 'string' || typeof userId === 'number') context.userId = userId
}

export function recordOutcome (context: AuthContext, outcome: AuthResult['outcome'], elapsedMs: number): void {
  // A login can still fail after its strategy has succeeded.
  if (context.outcome === 'authenticated' && outcome !== 'authenticated') {
    delete context.successfulStrategy
    delete context.userId
  }
  context.outcome = outcome
  context.elapsedMs = elapsedMs
}
