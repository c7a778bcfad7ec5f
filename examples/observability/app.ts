// An audit log, Prometheus metrics and OpenTelemetry spans, all fed by the diagnostics channel.
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { Tracer } from '@opentelemetry/api'
import Fastify, { type FastifyServerOptions } from 'fastify'
import { apiKeyStrategy, Authenticator, type AuthenticationMessage } from 'fastify-passport-control'
import { Registry } from 'prom-client'
import { audit } from './audit.js'
import { createMetrics } from './metrics.js'
import { createTracing } from './tracing.js'

const CHANNEL = 'fastify-passport-control:authentication'

export interface Options {
  tracer: Tracer
  logger: FastifyServerOptions['logger']
  findClient: (key: string) => Promise<{ id: string } | null>
}

export async function buildApp ({ tracer, logger, findClient }: Options) {
  const passport = new Authenticator().use(apiKeyStrategy({ verify: findClient }))
  const app = Fastify({ logger })
  await app.register(passport.initialize())

  // The channel belongs to the process, so the application leaves it when it closes.
  const registry = new Registry()
  for (const observe of [audit, createMetrics(registry), createTracing(tracer)]) {
    const listener = (message: unknown) => observe(message as AuthenticationMessage)
    subscribe(CHANNEL, listener)
    app.addHook('onClose', async () => { unsubscribe(CHANNEL, listener) })
  }

  app.get('/reports/:id', { onRequest: passport.guard({ strategies: 'api-key' }) }, async (request) => ({ reader: request.user }))
  app.get('/metrics', async (request, reply) => reply.type(registry.contentType).send(await registry.metrics()))
  return app
}
