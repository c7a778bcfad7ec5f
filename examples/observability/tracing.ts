import { SpanStatusCode, type Tracer } from '@opentelemetry/api'
import type { AuthenticationMessage } from 'fastify-passport-control'

/** Records each authentication after the fact, as a span with an event for each attempt. */
export function createTracing (tracer: Tracer) {
  return ({ authContext: { outcome, successfulStrategy, elapsedMs, attempts } }: AuthenticationMessage): void => {
    const endTime = Date.now()
    let time = endTime - elapsedMs
    const span = tracer.startSpan('authenticate', { startTime: time, attributes: { 'auth.outcome': outcome, 'auth.strategy': successfulStrategy } })
    for (const attempt of attempts) span.addEvent('attempt', { ...attempt }, time += attempt.elapsedMs)
    // A refusal is the system working. Only a fault marks the span.
    if (outcome === 'error') span.setStatus({ code: SpanStatusCode.ERROR, message: attempts.at(-1)?.errorType })
    span.end(endTime)
  }
}
