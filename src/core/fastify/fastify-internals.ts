// The few things that we need of Fastify's internals, since it has no public API for them.
// CI runs this on the oldest and the newest Fastify 5.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'

export const PHASES = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const

export type HooksByPhase = Partial<Record<typeof PHASES[number], object | object[]>>

function readInternal (scope: object, description: string): unknown {
  const key = Object.getOwnPropertySymbols(scope).find((symbol) => symbol.description === description)
  return key === undefined ? undefined : Reflect.get(scope, key)
}

/** If Fastify stops keeping its hooks here, routes stay guarded, but a scope's guards and limiters are not found at start-up. */
export function scopeHooks (scope: FastifyInstance): HooksByPhase {
  return readInternal(scope, 'fastify.hooks') ?? {}
}

/** Puts the hook ahead of those that other plugins have added. If Fastify's list is not found, it comes last. */
export function addFirstOnRoute (scope: FastifyInstance, hook: (route: RouteOptions) => void): void {
  const { onRoute }: { onRoute?: unknown } = Object(readInternal(scope, 'fastify.hooks'))
  if (Array.isArray(onRoute)) onRoute.unshift(hook)
  else scope.addHook('onRoute', hook)
}

/** Whether @fastify/rate-limit has counted the request. */
export function wasCounted (request: FastifyRequest): boolean {
  return readInternal(request, 'fastify.request.rateLimitRan') === true
}

/** Whether the request's route runs a hook of this name, which is all that survives Fastify's binding of it. `false` if it cannot tell. */
export function routeHasHook (request: FastifyRequest, name: string): boolean {
  const hooks: Partial<Record<string, { name: string }[]>> = Object(readInternal(request, 'fastify.context'))
  return PHASES.some((phase) => hooks[phase]?.some((hook) => hook.name.replace(/^(bound )+/, '') === name))
}

type RequestClass = new (id: string, params: object, raw: object, query: object, log: object, context: object) => unknown

/** The class of the scope's requests, which has its decorators and follows `trustProxy`. */
export function requestClassOf (scope: FastifyInstance): RequestClass {
  return readInternal(scope, 'fastify.Request') as RequestClass
}
