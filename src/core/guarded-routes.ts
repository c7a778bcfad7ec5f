// At start-up, finds the guards of every route, checks their strategies and describes them to @fastify/swagger.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { guardPlans, type GuardPlan } from './guard.js'
import { describeSecurity } from './openapi.js'
import { sparesPublicRoutes } from './protect.js'
import { checkStrategyNames } from './run.js'

const PHASES = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const

type HooksByPhase = Partial<Record<typeof PHASES[number], object | object[]>>

export function inspectGuardedRoutes (fastify: FastifyInstance): void {
  const routes: [FastifyInstance, RouteOptions][] = []
  fastify.addHook('onRoute', function (route) { routes.push([this, route]) })

  fastify.addHook('onReady', async () => {
    for (const [scope, route] of routes.splice(0)) {
      const plans = guardsOf(scope, route)
      plans.forEach(checkStrategyNames)
      if (plans.length > 0) describeSecurity(scope, route, plans)
    }
  })
}

function guardsOf (scope: FastifyInstance, route: RouteOptions): GuardPlan[] {
  return [scopeHooks(scope), route]
    .flatMap((hooks) => PHASES.flatMap((phase) => hooks[phase] ?? []))
    .filter((hook) => !(route.config?.public === true && sparesPublicRoutes.has(hook)))
    .flatMap((hook) => guardPlans.get(hook) ?? [])
}

// Fastify has no public way to list a scope's hooks. Should this one vanish, routes stay guarded and only go undescribed.
function scopeHooks (scope: FastifyInstance): HooksByPhase {
  const key = Object.getOwnPropertySymbols(scope).find((symbol) => symbol.description === 'fastify.hooks')
  return key === undefined ? {} : Reflect.get(scope, key)
}
