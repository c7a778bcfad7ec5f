// The plugin behind `secureSession()`: it restores the logged-in user before a route's own hooks.
import type { FastifyPluginAsync, preValidationHookHandler } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Authenticator } from './authenticator.js'
import { InvalidOptionError, MissingErrorError } from './errors.js'
import { createHook } from './hook.js'
import { hasUser, isMarkedAsGuest } from './login.js'
import { checkOptionalFunction, type SessionHookOptions } from './options.js'
import { SessionStrategy } from './session-strategy.js'
import { testLoginOf } from './test-login.js'

export function createSessionPlugin (authenticator: Authenticator, options: SessionHookOptions): FastifyPluginAsync {
  const hook = createSessionHook(authenticator, options)
  const { sessionName } = authenticator.settings

  return fastifyPlugin(async (fastify) => {
    fastify.addHook('preValidation', hook)
    fastify.addHook('onReady', async () => {
      if (sessionName !== 'session' && !fastify.hasRequestDecorator(sessionName)) {
        throw new InvalidOptionError('sessionName', `one that @fastify/secure-session is registered with, which "${sessionName}" is not`)
      }
    })
  }, { fastify: '5.x', name: 'fastify-passport-control-session' })
}

// Written with `done`, so that an anonymous request costs no promise.
function createSessionHook (authenticator: Authenticator, { skip, ...options }: SessionHookOptions): preValidationHookHandler {
  checkOptionalFunction('skip', skip)
  // A vetoed user can still reach public pages and log out. Guards give the 403.
  const authenticate = createHook(authenticator, 'session', options, { ignoresVeto: true })

  return function restoreUser (request, reply, done) {
    // A user from an earlier hook, such as a token checked in onRequest, stays.
    if (hasUser(authenticator, request) || isMarkedAsGuest(authenticator, request) || skip?.(request) === true) return done()

    // A replacement for the built-in strategy may look elsewhere for its user, so it always runs.
    if (authenticator.strategy('session')?.authenticate === SessionStrategy.prototype.authenticate) {
      const stored = authenticator.sessionManager.getUserFromSession(request)
      if ((stored === undefined || stored === null) && testLoginOf(request, authenticator, 'session') === undefined) return done()
    }

    const earlierContext = request.authContext
    authenticate(request, reply).then(() => {
      const outcome = request.authContext?.outcome
      if (outcome === 'passed' || outcome === 'forbidden') request.authContext = earlierContext
      done()
    }, (error) => done(error || new MissingErrorError()))
  }
}
