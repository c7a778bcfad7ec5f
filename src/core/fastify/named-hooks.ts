// Tells whether a request's route runs a hook of some name, even behind a tracer's wrapper.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import { routeHasHook } from './fastify-internals.js'
import { hooksOf } from './route-hooks.js'

const kNames = Symbol('names of hooks')

/** While it is empty, no route's `config` is touched. */
const wanted = new Set<string>()

/** Call this before the routes are declared. What it gives says `false` if it cannot tell. */
export function watchForHook (name: string): (request: FastifyRequest) => boolean {
  wanted.add(name)
  return (request) => {
    // A route that was declared before `initialize()` had loaded has no names.
    if (routeHasHook(request, name)) return true
    const { [kNames]: names }: { [kNames]?: Set<string> } = Object(request.routeOptions?.config)
    return names?.has(name) === true
  }
}

/** Call this from `onRoute`, and the function that it gives once every plugin has added its hooks. */
export function findNamedHooks (scope: FastifyInstance, route: RouteOptions): (() => void) | undefined {
  if (wanted.size === 0) return undefined
  const names = new Set<string>()
  route.config = Object.assign({}, route.config, { [kNames]: names })
  return () => {
    for (const hook of hooksOf(scope, route)) {
      if (typeof hook === 'function' && wanted.has(hook.name)) names.add(hook.name)
    }
  }
}
