// @fastify/rate-limit adds its hook after a route's own, so a request that a guard refuses would never reach it.
// The order stays, since a key may be made from the user. A front that is about to refuse calls the limiter itself.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { wasCounted } from '../fastify/fastify-internals.js'
import { hooksOf } from '../fastify/route-hooks.js'
import { hintOnce } from '../mistakes.js'
import { warnAtStartUp } from '../warnings.js'

const kLimiters = Symbol('rate limiters')

type Limiter = (request: FastifyRequest, reply: FastifyReply) => Promise<void>
type LimitedScope = FastifyInstance & { rateLimit?: () => Limiter }
type LimitedConfig = { [kLimiters]?: Limiter[], rateLimit?: unknown }

const COUNT_FIRST = 'app.addHook(\'onRequest\', app.rateLimit())'

/** The limiter for routes with no limit of their own. The key is the plugin's `rateLimit` decorator. */
const defaultLimiters = new WeakMap<object, Limiter[]>()

/** Call this from `onRoute`, and the function that it gives once every plugin has added its hooks. */
export function findLimiters (scope: LimitedScope, route: RouteOptions): (() => void) | undefined {
  const { rateLimit } = scope
  if (typeof rateLimit !== 'function') return undefined
  const limiters: Limiter[] = []
  const config: LimitedConfig = route.config = Object.assign({}, route.config, { [kLimiters]: limiters })

  return () => {
    // The plugin's hooks have no name or mark, but all are made by one function, and so have one source text.
    const source = String(rateLimit.call(scope))
    limiters.push(...hooksOf(scope, route).filter((hook): hook is Limiter => String(hook) === source))
    if (config.rateLimit === undefined && limiters.length > 0) defaultLimiters.set(rateLimit, [rateLimit.call(scope)])
  }
}

const withHooks = new WeakSet<object>()

/** Records that the Authenticator has made a hook that can refuse a request, for `warnOfUnseenRoutes`. */
export function noteHookOf (authenticator: object): void {
  withHooks.add(authenticator)
}

/** Routes that were declared before `initialize()` had loaded pass no `onRoute` hook of ours. */
export function warnOfUnseenRoutes (scope: LimitedScope, authenticator: object): void {
  if (!withHooks.has(authenticator) || typeof scope.rateLimit !== 'function' || !scope.printRoutes().includes('/')) return
  warnAtStartUp('FPC_WARN_UNCOUNTED',
    'Routes were declared before passport.initialize() had loaded. ' +
    'If any of them is guarded, @fastify/rate-limit will not count the requests that it refuses. ' +
    `Declare them after "await app.register(passport.initialize())", or count every request first with ${COUNT_FIRST}.`)
}

/** Counts the request, unless that is done already. It rejects as the limiter does, with a 429. */
export function countRequest (request: FastifyRequest, reply: FastifyReply): Promise<void> | undefined {
  const rateLimit = (request.server as LimitedScope | undefined)?.rateLimit
  if (rateLimit === undefined) return undefined
  const limiters = request.is404 ? defaultLimiters.get(rateLimit) : (request.routeOptions.config as LimitedConfig)[kLimiters]
  return limiters === undefined ? undefined : callLimiters(limiters, request, reply)
}

/** The lists of limiters that are empty for good reason, or have been warned of. */
const settled = new WeakSet<Limiter[]>()

/** A limiter that was wrapped before Fastify got it shows only by counting a request that has been admitted. */
export function watchForHiddenLimiter (request: FastifyRequest, reply: FastifyReply): void {
  if ((request.server as LimitedScope | undefined)?.rateLimit === undefined) return
  const limiters = (request.routeOptions.config as LimitedConfig | undefined)?.[kLimiters]
  if (limiters?.length !== 0 || settled.has(limiters)) return
  if (wasCounted(request)) {
    settled.add(limiters)
    return
  }
  reply.raw.once('finish', () => {
    // A later hook may have refused this one before it reached the limiter.
    if (reply.statusCode < 400) settled.add(limiters)
    if (!wasCounted(request)) return
    hintOnce(limiters, request, 'FPC_WARN_UNCOUNTED',
      'This route\'s limiter is wrapped in another function and runs after its guard, so guesses are not counted. ' +
      `Give the route config.rateLimit instead, or count every request first with ${COUNT_FIRST}.`)
  })
}

async function callLimiters (limiters: readonly Limiter[], request: FastifyRequest, reply: FastifyReply): Promise<void> {
  try {
    for (const limiter of limiters) await limiter.call(request.server, request, reply)
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
    // A key made from `request.user` fails for a request that has none, which must still get its refusal.
    hintOnce(limiters, request, 'FPC_WARN_UNCOUNTED',
      `@fastify/rate-limit failed on a refused request (${error.name}), so guesses are not counted. ` +
      'If its keyGenerator reads the user, give it a fallback, as in request.user?.id ?? request.ip.')
  }
}
