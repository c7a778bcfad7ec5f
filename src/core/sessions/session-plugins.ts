import type { FastifyInstance } from 'fastify'
import { checkCookies } from './cookie-hints.js'
import { keepEndedSessionsEnded } from './stored-sessions.js'

const kWatched = Symbol('session plugin watched')

/** Adds the hooks that the scope's session plugin needs, once. A scope with no session plugin gets none. */
export function watchSessionPlugin (fastify: FastifyInstance): void {
  const hasStore = fastify.hasDecorator('decryptSession')
  const hasSecureSession = fastify.hasDecorator('decodeSecureSession')
  if (fastify.hasDecorator(kWatched) || !(hasStore || hasSecureSession)) return

  fastify.decorate(kWatched, true)
  if (hasStore) fastify.addHook('onRequest', keepEndedSessionsEnded)
  fastify.addHook('onSend', checkCookies)
}
