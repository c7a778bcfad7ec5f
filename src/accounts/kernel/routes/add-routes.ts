import type { FastifyInstance } from 'fastify'
import { checkOption, checkOptionalFunction, checkOptionNames } from '../../../core/options.js'
import { ignoreUnknownBodies, isolateSchemas } from '../../../schemas/index.js'
import type { ChosenRoute, Environment, Route, RouteOptions } from './definition.js'
import { noteRouteOptions, watchOverlaps } from './overlaps.js'
import { addRoute } from './route.js'
import { withoutAttributes } from './without-attributes.js'

const HOOKS = ['before', 'after', 'onFailure'] as const

/** The routes that are on. */
export function chooseRoutes (environment: Environment, routes: Record<string, Route>, options: RouteOptions): Map<string, ChosenRoute> {
  checkOptionNames('"routes"', options, Object.keys(routes))
  checkFollowed(environment.context, routes)
  noteRouteOptions(environment.context, options)
  const chosen = new Map<string, ChosenRoute>()
  for (const [name, definition] of Object.entries(routes)) {
    const given = options[name] ?? definition.isOnByDefault?.(environment, options) ?? true
    if (given === false) continue
    const borrowed = options[name] === undefined ? definition.defaultHooks?.(options) : undefined
    const hooks = given === true ? borrowed ?? {} : given
    checkOptionNames(`"routes.${name}"`, hooks, HOOKS)
    for (const hook of HOOKS) checkOptionalFunction(`routes.${name}.${hook}`, hooks[hook])
    const fitted = environment.context.provided.attributes ? definition : withoutAttributes(definition)
    chosen.set(name, { definition: watchOverlaps(name, fitted, options), hooks })
  }
  return chosen
}

// A mistyped name would follow nothing.
function checkFollowed ({ secondFactors }: Environment['context'], routes: Record<string, Route>): void {
  const followers = [...Object.values(routes), ...[...secondFactors.values()].map(({ enrolment }) => enrolment)]
  for (const name of followers.flatMap((each) => each?.follows ?? [])) {
    checkOption('follows', Object.hasOwn(routes, name), `a list of the names of routes, and "${name}" is none`)
  }
}

export async function addRoutes (fastify: FastifyInstance, environment: Environment, chosen: Map<string, ChosenRoute>): Promise<void> {
  isolateSchemas(fastify)
  const withoutBody: [string, ChosenRoute][] = []
  for (const [name, route] of chosen) {
    const { method, input, needsNoBody } = route.definition
    if (method !== 'GET' && (input === undefined || needsNoBody)) withoutBody.push([name, route])
    else addRoute(fastify, environment, name, route)
  }
  await fastify.register(async (scope) => {
    ignoreUnknownBodies(scope)
    for (const [name, route] of withoutBody) addRoute(scope, environment, name, route)
  })
}
