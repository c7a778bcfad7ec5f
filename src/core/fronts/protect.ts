import type { FastifyPluginAsync, onRequestHookHandler } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { checkStrategyNames } from '../engine/plan.js'
import { NotInitializedError } from '../errors.js'
import { noteScopeHook } from '../fastify/route-hooks.js'
import { warnOfUnreadRules } from '../mistakes.js'
import type { Strategies } from '../strategies/strategy.js'
import { createGuard, guardPlans } from './guard.js'
import type { GuardOptions } from './guard-options.js'
import type { Hook } from './hook.js'
import type { FrontHost } from './host.js'

/** The hooks that leave a route with `config: { public: true }` alone. */
export const sparesPublicRoutes = new WeakSet<object>()

/** In the config of a public route that has a login of its own, whose user must still meet the rules of `protect()`. */
export const kMeetsRules = Symbol('meets the rules of protect()')

export interface OwnLogin {
  authenticator: FrontHost
  strategies: Strategies
}

type RouteConfig = { public?: boolean, [kMeetsRules]?: OwnLogin }

const RULES = ['roles', 'scopes', 'allow']

export function createProtectPlugin (authenticator: FrontHost, options: GuardOptions<any>): FastifyPluginAsync {
  const guard = createGuard(authenticator, options)
  const guardsOfRules = new WeakMap<OwnLogin, Hook>()

  function guardOf (own: OwnLogin): Hook | undefined {
    // Another Authenticator's rules are about its own users.
    if (own.authenticator !== authenticator) return guard
    const rules = Object.entries(options).filter(([name, rule]) => RULES.includes(name) && rule !== undefined)
    if (rules.length === 0) return undefined
    if (!guardsOfRules.has(own)) {
      guardsOfRules.set(own, createGuard(authenticator, { ...Object.fromEntries(rules), strategies: own.strategies }))
    }
    return guardsOfRules.get(own)
  }

  const hook: onRequestHookHandler = function protect (request, reply, done) {
    const config: RouteConfig | undefined = request.routeOptions.config
    const own = config?.[kMeetsRules]
    const chosen = config?.public === true ? own && guardOf(own) : guard
    if (chosen === undefined) done()
    else chosen(request, reply).then(() => done(), done)
  }
  const plan = guardPlans.get(guard)!
  guardPlans.set(hook, plan)
  sparesPublicRoutes.add(hook)

  return fastifyPlugin(async (fastify, registered) => {
    warnOfUnreadRules(registered, 'register()', 'Give that rule to passport.protect() itself.')
    if (!fastify.hasRequestDecorator('passport')) throw new NotInitializedError('here. Register it before passport.protect().')
    fastify.addHook('onRequest', hook)
    noteScopeHook(fastify, hook)
    // Routes declared before the plugins had loaded are not inspected one by one.
    fastify.addHook('onReady', async () => checkStrategyNames(plan))
  }, { fastify: '5.x', name: 'fastify-passport-control-protect' })
}
