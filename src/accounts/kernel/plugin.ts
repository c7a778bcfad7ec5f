import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Authenticator } from '../../core/authenticator.js'
import { mayLosePath } from '../../core/base-url.js'
import { checkOption } from '../../core/options.js'
import { checkDistinct, type Assembly } from './assemble.js'
import { keepHouse } from './housekeeping.js'
import { findTie } from './logins/visit.js'
import { holdBackLateCookies } from './passport/late-replies.js'
import { checkStrategyNames, registerStrategies } from './passport/register-strategies.js'
import { AccountSessionManager } from './passport/session-manager.js'
import { AccountSessionStrategy } from './passport/session-strategy.js'
import { warnOfNoWayIn } from './passport/site-ways-in.js'
import { checkPluginOptions, type PluginOptions } from './plugin-options.js'
import { addRoutes, chooseRoutes } from './routes/add-routes.js'
import { offerRoutes } from './routes/call.js'
import { requireCurrentSchema } from './store/migrate.js'

export function createPlugin (assembly: Assembly): FastifyPluginAsync<PluginOptions> {
  const { context, routes: definitions, waysIn } = assembly
  return fastifyPlugin(async (fastify: FastifyInstance, options: PluginOptions) => {
    checkPluginOptions(options)
    const { passport, prefix, routes = {}, cookies = true, tokens = true, adminSecondFactor = false, cleanUpInterval = 3600 } = options
    await requireCurrentSchema(context)
    context.warn = (details, message) => fastify.log.warn(details, message)

    if (!fastify.hasRequestDecorator('passport')) await fastify.register(passport.initialize())
    const manager = joinAuthenticator(fastify, assembly, options)
    if (cookies) {
      holdBackLateCookies(fastify, manager)
      fastify.addHook('onReady', async () => requireSessionPlugin(fastify, passport))
    }

    const environment = { context, waysIn, passport, manager, cookies, tokens, adminSecondFactor }
    const chosen = chooseRoutes(environment, definitions, routes === false ? {} : routes)
    offerRoutes(environment, chosen)
    if (routes !== false) await fastify.register(async (scope) => addRoutes(scope, environment, chosen), { prefix })
    fastify.addHook('onReady', async () => warnOfNoWayIn(context))
    keepHouse(fastify, context, cleanUpInterval)
  }, { fastify: '5.x', name: 'fastify-passport-control-accounts' })
}

/** Gives the Authenticator the session manager and the strategies of accounts. */
function joinAuthenticator (fastify: FastifyInstance, { context, parts, waysIn }: Assembly, options: PluginOptions): AccountSessionManager {
  const { passport, prefix = '', tokens = true, strategyNames = {} } = options
  const { strategyName } = context.provided.tokenLogins
  const loginStrategies = tokens ? [strategyNames?.[strategyName] ?? strategyName, 'session'] : ['session']
  const manager = new AccountSessionManager(context, passport, loginStrategies)
  const ofFeatures = [...parts.flatMap(({ strategies }) => strategies?.(passport, manager) ?? []), ...Object.values(waysIn)]
  checkDistinct('way in', ['session', ...ofFeatures.map(({ name }) => name!)])
  checkStrategyNames(strategyNames, ofFeatures)

  passport.sessionManager = manager
  if (parts.some(({ loginScopes }) => loginScopes !== undefined)) {
    passport.findImpliedScopes = (user) => {
      const login = findTie(context, user)?.login
      return login && parts.flatMap(({ loginScopes }) => loginScopes?.(login.account) ?? [])
    }
  }
  const { baseUrl } = context.settings
  passport.baseUrl = mayLosePath(baseUrl, fastify.prefix + prefix) ? baseUrl : undefined
  const strategies = [new AccountSessionStrategy('session', passport, manager), ...ofFeatures]
  registerStrategies(fastify, passport, strategies.filter(({ name }) => tokens || name !== strategyName), strategyNames)
  return manager
}

function requireSessionPlugin (fastify: FastifyInstance, passport: Authenticator): void {
  checkOption('cookies', fastify.hasRequestDecorator(passport.settings.sessionName),
    'false unless there is a session plugin. For cookie logins, register @fastify/secure-session or @fastify/session')
}
