// At start-up, finds the guards of every route, checks their strategies and describes them to @fastify/swagger.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { checkStrategyNames } from '../engine/plan.js'
import { guardPlans, type GuardPlan } from '../fronts/guard.js'
import { sparesPublicRoutes } from '../fronts/protect.js'
import { findLimiters } from '../fronts/rate-limit.js'
import { findNamedHooks } from './named-hooks.js'
import { describeSecurity } from './openapi.js'
import { hooksOf, watchRouteHooks } from './route-hooks.js'

export function inspectGuardedRoutes (fastify: FastifyInstance): void {
  const routes: { scope: FastifyInstance, route: RouteOptions, collectors: ((() => void) | undefined)[] }[] = []
  watchRouteHooks(fastify)
  fastify.addHook('onRoute', function (route) {
    routes.push({ scope: this, route, collectors: [findLimiters(this, route), findNamedHooks(this, route)] })
  })

  fastify.addHook('onReady', async () => {
    for (const { scope, route, collectors } of routes.splice(0)) {
      for (const collect of collectors) collect?.()
      const plans = guardsOf(scope, route)
      plans.forEach(checkStrategyNames)
      if (plans.length > 0) describeSecurity(scope, route, plans)
    }
  })
}

function guardsOf (scope: FastifyInstance, route: RouteOptions): GuardPlan[] {
  return hooksOf(scope, route)
    .filter((hook) => !(route.config?.public === true && sparesPublicRoutes.has(hook)))
    .flatMap((hook) => guardPlans.get(hook) ?? [])
}
