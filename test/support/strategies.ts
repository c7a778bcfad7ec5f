import type { AnyStrategy } from 'fastify-passport-control'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import { Strategy as LocalStrategy } from 'passport-local'
import { Strategy as PassportStrategy } from 'passport-strategy'
import { createApp, createClient } from './app.js'

export const alice = { id: 'alice' }

/** Takes any username whose password is `right`. */
export function localStrategy () {
  return new LocalStrategy((username, password, done) => {
    setImmediate(() => password === 'right' ? done(null, { id: username }) : done(null, false, { message: 'Wrong password' }))
  })
}

/** Takes the token `token-NAME` for the user NAME. */
export function bearerStrategy () {
  return new BearerStrategy((token, done) => {
    setImmediate(() => done(null, token.startsWith('token-') && { id: token.slice('token-'.length) }, { scope: 'read' }))
  })
}

/** Takes `x-api-key: key-NAME` for the user NAME, and decides at once. */
export class ApiKeyStrategy extends PassportStrategy {
  name = 'api-key'

  override authenticate (request) {
    const key = request.headers['x-api-key']
    if (key?.startsWith('key-')) this.success({ id: key.slice('key-'.length) })
    else this.fail('ApiKey', 401)
  }
}

/** A strategy built on passport-strategy that runs `script(this, request, options)`. */
export function scripted (name, script): AnyStrategy {
  return Object.assign(new PassportStrategy(), {
    name,
    authenticate (request, options) { return script(this, request, options) }
  })
}

/** A strategy that leaves its decisions to the test: `started` gives the `this` of its first attempt. */
export function heldStrategy (name = 'held') {
  const { promise: started, resolve } = deferred()
  return { strategy: scripted(name, (self) => resolve(self)), started }
}

export function deferred () {
  let settle
  const promise = new Promise<any>((resolve) => { settle = resolve })
  return { promise, resolve: settle }
}

/**
 * An application with the strategies `local`, `bearer` and `api-key`.
 * `within`, `call` and `hook` each serve one request from a client that keeps its cookies.
 */
export async function createStrategyApp (t, plugin = 'none', settings = {}) {
  const { app, passport } = await createApp(t, plugin, settings)
  passport.use(localStrategy()).use(bearerStrategy()).use(new ApiKeyStrategy())
  const client = createClient(app)

  const visits: any[] = []
  const visitOf = (request) => visits[request.params.visit]
  app.all('/visit/:visit', {
    preHandler: async (request, reply) => {
      const visit = Object.assign(visitOf(request), { request, reply })
      await visit.before?.(request, reply)
    }
  }, async (request, reply) => {
    const visit = Object.assign(visitOf(request), { handlerRan: true })
    visit.result = await visit.handler?.(request, reply)
    return reply.sent ? reply : 'handler'
  })

  const serve = async (steps, injection = {}) => {
    const visit = { handlerRan: false, ...steps }
    visit.response = await client.send({ url: `/visit/${visits.push(visit) - 1}`, ...injection })
    return Object.assign(visit, { context: visit.request?.authContext })
  }
  const within = (handler, injection?) => serve({ handler }, injection)

  return {
    app,
    passport,
    client,
    within,
    call: (strategies, options?, injection?) =>
      within((request, reply) => passport.authenticateRequest(strategies, request, reply, options), injection),
    hook: (strategies, options?, injection?) => serve({ before: passport.authenticate(strategies, options) }, injection),
    logIn: (user) => within((request) => request.logIn(user)),
    sessionUser: async () => (await within((request) => request.user)).result ?? null
  }
}

export const withPassword = (password) => ({ method: 'POST', payload: { username: 'alice', password } })
export const withToken = (token) => ({ headers: { authorization: `Bearer ${token}` } })
export const withKey = (key) => ({ headers: { 'x-api-key': key } })

/** The attempts of a context, as `strategy:outcome`. */
export const trail = (context) => context.attempts.map(({ strategy, outcome }) => `${strategy}:${outcome}`)
