// A switch or a `before` hook also covers what another route does of the same thing, unless that route is named.
import { ForbiddenError } from '../../../core/errors.js'
import type { Context } from '../context.js'
import { restrictionOf, type Route, type RouteOptions } from './definition.js'

/** By route, the other route whose work a request would do, where its input alone shows that. */
const BY_INPUT: Record<string, (input: Record<string, unknown>) => string | undefined> = {
  adminCreate: ({ roles }) => Array.isArray(roles) && roles.length > 0 ? 'adminSetRoles' : undefined
}

const running = new WeakMap<object, { name: string, options: RouteOptions }>()
const registrations = new WeakMap<Context, RouteOptions[]>()

export function noteRouteOptions (context: Context, options: RouteOptions): void {
  registrations.set(context, [...listRouteOptions(context), options])
}

/** The `routes` option of each registration of the plugin. */
export function listRouteOptions (context: Context): RouteOptions[] {
  return registrations.get(context) ?? []
}

/** While its handler runs, the code that makes a change can ask what the application has restricted. */
export function watchOverlaps (name: string, definition: Route, options: RouteOptions): Route {
  return {
    ...definition,
    async handle (call) {
      running.set(call.request, { name, options })
      try {
        const other = BY_INPUT[name]?.(call.input)
        if (other !== undefined) refuseOverlap(call.request, other)
        return await definition.handle(call)
      } finally {
        running.delete(call.request)
      }
    }
  }
}

/** Those of the route that is answering this request. */
export function routeOptionsOf (request: object): RouteOptions {
  return running.get(request)?.options ?? {}
}

/** `undefined` outside a route too, since the application's own calls are trusted. */
export function findRestriction (request: object | undefined, other: string): 'off' | 'hook' | undefined {
  const route = request && running.get(request)
  if (route === undefined || route.options[route.name] !== undefined) return undefined
  return restrictionOf(route.options, other)
}

/** Call it where a request turns out to do what the route `other` does. */
export function refuseOverlap (request: object | undefined, other: string): void {
  const restriction = findRestriction(request, other)
  if (restriction === undefined) return
  const message = `This would get round the ${restriction === 'off' ? 'switch' : 'hook'} of the route "${other}". ` +
    `The application can allow it by naming "${running.get(request!)!.name}" in "routes".`
  throw Object.assign(new ForbiddenError(), { message })
}
