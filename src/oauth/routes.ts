import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { findSession } from '../core/sessions/session.js'
import { acceptEmptyBody, own } from '../schemas/index.js'
import { beginForApp, findAppRequest } from './apps/begin.js'
import { withAppCallback } from './apps/callback.js'
import type { Backend } from './backend.js'
import { createCallback } from './callback.js'
import type { Context } from './context.js'
import { failureUrl, type Failed, type Redirects } from './endings.js'
import { beginLink, safeReturnTo } from './flow/begin.js'
import { addPostedCallback } from './flow/posted-callback.js'
import { kPhase } from './flow/strategy.js'
import { sharedWithPages, withWayBack } from './for-pages.js'

export const described = (summary: string): object => ({ tags: ['social login'], summary })

const linkBody = own({
  type: 'object',
  properties: {
    password: { type: 'string', maxLength: 256 },
    returnTo: { type: 'string', maxLength: 2048 }
  }
})

export function addRoutes (fastify: FastifyInstance, context: Context, name: string, redirects: Redirects): void {
  const { passport } = context
  // A HEAD from a link checker must not consume a pending login.
  const common = { config: { public: true }, exposeHeadRoute: false, onRequest: noStore }

  fastify.get(`/${name}`, { ...common, schema: described(`Begin a login with ${name}`) }, async (request, reply) => {
    const app = findAppRequest(context, request)
    if (app !== undefined) return reply.redirect(await beginForApp(context, name, request, reply, app))
    const returnTo = (request.query as { returnTo?: unknown }).returnTo ??
      findSession(request, passport.settings.sessionName)?.get('returnTo')
    const result = await passport.authenticateRequest(name, request, reply, { [kPhase]: 'start', returnTo })
    if (result.outcome === 'redirected') return reply.redirect(result.redirectUrl)
    const detour = { returnTo: safeReturnTo(context, request, returnTo), isLink: false }
    return reply.redirect(failureUrl(name, request, result as Failed, withWayBack(passport, redirects, detour)))
  })

  // Fastify logs a request's URL as it comes in and again with an error, and this one holds the code.
  const logSerializers = { req: ({ method, url }: FastifyRequest) => ({ method, url: url.split('?')[0] }) }
  const callback = { ...common, logSerializers, schema: described(`End a login with ${name}`) }

  fastify.get(`/${name}/callback`, callback, withAppCallback(context, name, createCallback(context, name, redirects)))
  if (context.providerOf(name).postsCallback) addPostedCallback(fastify, context.baseUrl, `/${name}/callback`, callback)

  if (context.backend === undefined) return
  addLinkRoutes(fastify, context, context.backend, name)
  sharedWithPages(passport).providers.push({ name, path: `${context.prefix}/${name}`, beginLink: beginLink.bind(undefined, context, name) })
}

export async function noStore (_request: FastifyRequest, reply: FastifyReply): Promise<void> {
  reply.header('cache-control', 'no-store')
}

function addLinkRoutes (fastify: FastifyInstance, context: Context, backend: Backend, name: string): void {
  type Body = { Body: { password?: string, returnTo?: string } }
  const { passport } = context
  const userOf = (request: FastifyRequest): unknown => Reflect.get(request, passport.userProperty)
  const options = (summary: string) => ({
    config: { public: true },
    bodyLimit: 16 * 1024,
    schema: { ...described(summary), body: linkBody },
    onRequest: [noStore, backend.checkOrigin, passport.guard({ strategies: backend.loginStrategiesOf(passport)! }), acceptEmptyBody],
    async preValidation (request: FastifyRequest) { request.body ??= {} }
  })

  fastify.post<Body>(`/${name}/link`, options(`Begin to link ${name} to the account`), async (request, reply) => {
    const url = await beginLink(context, name, request, reply, request.body)
    // A script cannot follow a redirect to another site, so it is given the URL.
    return request.raw.headers['content-type']?.startsWith('application/x-www-form-urlencoded') ? reply.redirect(url, 303) : { url }
  })

  fastify.post<Body>(`/${name}/unlink`, options(`Unlink ${name} from the account`), async (request) => {
    await backend.unlink(userOf(request), name, request.body.password)
    return { ok: true }
  })
}
