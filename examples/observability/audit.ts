import type { AuthenticationMessage } from 'fastify-passport-control'

/** Writes one line through the request's pino logger. It names the route, because a URL's query can hold a token. */
export function audit ({ request, authContext }: AuthenticationMessage): void {
  const level = authContext.outcome === 'authenticated' ? 'info' : 'warn'
  request.log[level]({ auth: authContext, method: request.method, route: request.routeOptions.url, ip: request.ip }, 'authentication')
}
