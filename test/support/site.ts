import formbody from '@fastify/formbody'
import Fastify from 'fastify'
import ours from 'fastify-passport-control'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import { Strategy as LocalStrategy } from 'passport-local'
import { createClient, registerSession } from './app.js'

export const alice = { username: 'alice', password: 'right' }
export const bob = { username: 'bob', password: 'right' }
export const wrongPassword = { username: 'alice', password: 'wrong' }
export const goodToken = { authorization: 'Bearer good' }
export const badToken = { authorization: 'Bearer bad' }

/** A strategy whose `authenticate` is `act(actions, request, options)`. */
export function acting (act, name = 'acting') {
  return { name, authenticate (request, options) { return act(this, request, options) } }
}

/** Registers `local`, which takes any name with the password "right", and `bearer`, which takes the token "good". */
export function useStrategies (passport) {
  passport.use(new LocalStrategy((id, password, done) => setImmediate(() => password === 'right'
    ? done(null, { id }, { message: 'Welcome' })
    : done(null, false, { message: 'Wrong password' }))))
  passport.use(new BearerStrategy((token, done) => setImmediate(() => token === 'good'
    ? done(null, { id: 'robot' }, { scope: 'read' })
    : done(null, false))))
}

/** A handler that reports who the request is. */
export async function whoAmI (request) {
  return { user: request.user ?? null, account: request.account, authInfo: request.authInfo }
}

/**
 * An application on `library`, with routes to log in and out and to read and write the session.
 * `before(app)` runs ahead of every plugin. The client keeps its cookies.
 */
export async function createSite (t, plugin, {
  library = ours,
  authenticator = {},
  server = {},
  session = {},
  sessionHook = undefined,
  serializers = [async (user) => user.id],
  deserializers = [async (id) => ({ id })],
  before = undefined
} = {}) {
  const app = Fastify({ forceCloseConnections: true, ...server })
  t.teardown(() => app.close())
  const passport = new library.Authenticator(authenticator)
  for (const serializer of serializers) passport.registerUserSerializer(serializer)
  for (const deserializer of deserializers) passport.registerUserDeserializer(deserializer)
  useStrategies(passport)

  await before?.(app)
  await app.register(formbody)
  await registerSession(app, plugin, session)
  await app.register(passport.initialize())
  await app.register(passport.secureSession(sessionHook))

  const sessionOf = (request) => request[authenticator.sessionName ?? 'session']
  app.post('/login', { preValidation: passport.authenticate('local') }, whoAmI)
  app.post('/logout', async (request) => {
    await request.logOut()
    return whoAmI(request)
  })
  app.get('/me', whoAmI)
  app.get('/flash', async (request, reply) => reply.flash())
  app.get('/session/:key', async (request) => ({ value: sessionOf(request).get(request.params.key) }))
  app.post('/session', async (request) => {
    for (const [key, value] of Object.entries(request.body)) sessionOf(request).set(key, value)
    return 'saved'
  })

  const client = createClient(app)
  const site = {
    app,
    passport,
    client,
    /** How often the handler of a `route()` has run. */
    handled: 0,
    route (url, hook, phase = 'preValidation') {
      app.route({ method: ['GET', 'POST'], url, [phase]: hook, handler: (request) => { site.handled++; return whoAmI(request) } })
    },
    user: async () => (await client.get('/me')).json().user,
    stored: async (key) => (await client.get(`/session/${key}`)).json().value
  }
  return site
}
