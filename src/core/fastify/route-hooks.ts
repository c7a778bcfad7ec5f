// Guards and limiters are known by their functions, which a tracer's `onRoute` hook replaces with wrappers.
// It must read a route's hooks to wrap them, so looking at each read shows the originals, whichever plugin came first.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { addFirstOnRoute, PHASES, scopeHooks } from './fastify-internals.js'

type Phase = typeof PHASES[number]
/** By each wrapper, the hooks that it stands for. */
type Originals = Map<object, object[]>

const originalsByRoute = new WeakMap<RouteOptions, Map<Phase, Originals>>()
/** Routes can share a list of hooks, as a GET does with its HEAD. */
const originalsByList = new WeakMap<object, Originals>()
const addedByScope = new WeakMap<object, object[]>()

const toList = (hooks: object | object[] | undefined): object[] => [hooks ?? []].flat()

export function watchRouteHooks (fastify: FastifyInstance): void {
  addFirstOnRoute(fastify, (route) => {
    if (originalsByRoute.has(route)) return
    originalsByRoute.set(route, new Map(PHASES.map((phase) => [phase, watchPhase(route, phase)])))
  })
}

function watchPhase (route: RouteOptions, phase: Phase): Originals {
  let hooks: object | undefined = route[phase]
  let seen = toList(hooks)
  const originals: Originals = (hooks && originalsByList.get(hooks)) ?? new Map()
  if (Array.isArray(hooks)) originalsByList.set(hooks, originals)

  function look (): object | undefined {
    const now = toList(hooks)
    noteWrappers(originals, seen, now)
    seen = now
    return hooks
  }
  Object.defineProperty(route, phase, {
    configurable: true,
    enumerable: phase in route,
    get: look,
    set (value: object | undefined) {
      hooks = value
      Object.defineProperty(route, phase, { enumerable: true })
      look()
    }
  })
  return originals
}

// New hooks take the places of the missing ones in order, and the last takes all that are left.
function noteWrappers (originals: Originals, before: object[], now: object[]): void {
  const missing = before.filter((hook) => !now.includes(hook))
  const added = now.filter((hook) => !before.includes(hook))
  for (const [index, wrapper] of added.slice(0, missing.length).entries()) {
    const replaced = missing.slice(index, index === added.length - 1 ? undefined : index + 1)
    if (!originals.has(wrapper)) originals.set(wrapper, replaced.flatMap((hook) => withOriginals(hook, originals)))
  }
}

const withOriginals = (hook: object, originals: Originals | undefined): object[] =>
  [...originals?.get(hook) ?? [], hook]

/** For a hook that we add to a scope, since tracers also wrap what `addHook` is given. */
export function noteScopeHook (scope: FastifyInstance, hook: object): void {
  addedByScope.set(scope, [...addedByScope.get(scope) ?? [], hook])
}

function notedIn (scope: object | null): object[] {
  return scope === null ? [] : [...notedIn(Object.getPrototypeOf(scope)), ...addedByScope.get(scope) ?? []]
}

/** The hooks that run before the route's handler, in their order, and those that they are known to wrap. */
export function hooksOf (scope: FastifyInstance, route: RouteOptions): object[] {
  const hooks = PHASES.flatMap((phase) => [
    ...toList(scopeHooks(scope)[phase]),
    ...toList(route[phase]).flatMap((hook) => withOriginals(hook, originalsByRoute.get(route)?.get(phase)))
  ])
  return [...new Set([...hooks, ...notedIn(scope)])]
}
