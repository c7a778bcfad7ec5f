import type { AuthenticationMessage } from 'fastify-passport-control'
import { Counter, Histogram, type Registry } from 'prom-client'

/** No label holds anything that a client chooses, so the number of series is bounded. */
export function createMetrics (registry: Registry) {
  const authentications = new Counter({
    name: 'authentications_total',
    help: 'Finished authentications',
    labelNames: ['route', 'outcome'],
    registers: [registry]
  })
  const attempts = new Histogram({
    name: 'authentication_attempt_seconds',
    help: 'Time taken by one strategy and the policies after it',
    labelNames: ['strategy', 'outcome'],
    registers: [registry]
  })

  return ({ request, authContext }: AuthenticationMessage): void => {
    authentications.inc({ route: request.routeOptions.url ?? 'none', outcome: authContext.outcome })
    for (const { strategy, outcome, noCredentials, elapsedMs } of authContext.attempts) {
      // Kept apart, so that "rejected" counts only wrong credentials.
      attempts.observe({ strategy, outcome: noCredentials ? 'absent' : outcome }, elapsedMs / 1000)
    }
  }
}
