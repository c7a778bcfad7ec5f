import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { mayLosePath } from '../core/base-url.js'
import { InvalidOptionError, NoSessionError } from '../core/errors.js'
import { isolateSchemas } from '../schemas/index.js'
import { addAppRoutes } from './apps/routes.js'
import { kBackend, type Backend } from './backend.js'
import { createContext } from './context.js'
import { ProviderStrategy } from './flow/strategy.js'
import { keepNotesThroughLogins } from './flow/used-callbacks.js'
import { sharedWithPages, withDefaultRedirects } from './for-pages.js'
import { findLogoutUrl } from './logout/logout-url.js'
import { addLogoutRoutes } from './logout/routes.js'
import { checkOptions, type OAuthLoginOptions } from './options.js'
import { addRoutes } from './routes.js'
import { createApi, type OAuthApi } from './tokens/api.js'

declare module 'fastify' {
  interface FastifyInstance {
    oauth: OAuthApi
  }

  interface FastifyRequest {
    /** By provider, once `app.oauth.guard()` has run. */
    accessTokens: Record<string, string> | null
  }
}

export const oauthLogin: FastifyPluginAsync<OAuthLoginOptions> = fastifyPlugin(async (
  fastify: FastifyInstance,
  options: OAuthLoginOptions
) => {
  checkOptions(options)
  const { passport, providers, accounts, prefix, routes = true } = options
  if (accounts !== undefined && (Reflect.get(accounts, kBackend) as Backend).loginStrategiesOf(passport) === undefined) {
    throw new InvalidOptionError('accounts', 'one whose plugin has been registered before oauthLogin')
  }
  if (!fastify.hasRequestDecorator('passport')) await fastify.register(passport.initialize())

  let needsSession = routes
  await fastify.register(async (scope) => {
    const context = createContext(options, scope.prefix.replace(/\/$/, ''), scope.log)
    if (mayLosePath(context.baseUrl, scope.prefix)) passport.baseUrl ??= context.baseUrl
    fastify.decorate('oauth', createApi(context))
    isolateSchemas(scope)
    for (const { name } of providers) {
      passport.use(new ProviderStrategy(context, name))
      if (routes) addRoutes(scope, context, name, accounts === undefined ? options : withDefaultRedirects(passport, options))
    }
    if (context.apps !== undefined) addAppRoutes(scope, context, context.apps, providers)
    if (context.apps?.backend.cookies === false) needsSession = false
    const { backend } = context
    if (backend === undefined) return
    if (providers.length > 0) backend.noteProviders()
    sharedWithPages(passport).findLogoutUrl = findLogoutUrl.bind(undefined, context)
    if (routes) await scope.register(async (own) => addLogoutRoutes(own, context, backend, options))
  }, { prefix })

  if (!fastify.hasRequestDecorator('accessTokens')) fastify.decorateRequest('accessTokens', null)
  fastify.addHook('onReady', async () => {
    const { sessionName } = passport.settings
    if (needsSession && !fastify.hasRequestDecorator(sessionName)) throw new NoSessionError(sessionName)
    if (routes && accounts !== undefined) keepNotesThroughLogins(passport)
  })
}, { fastify: '5.x', name: 'fastify-passport-control-oauth' })
