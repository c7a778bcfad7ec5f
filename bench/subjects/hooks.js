// The same work through our hook, authenticateRequest, @fastify/passport and a hook written by hand.
import { setImmediate as nextTurn } from 'node:timers/promises'
import peer from '@fastify/passport'
import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import ours from '../../dist/index.js'

const users = new Map(Array.from({ length: 100 }, (_, index) => [`token-${index}`, { id: `token-${index}` }]))
const handler = async (request) => request.user?.id ?? 'guest'

const challengesOf = (realms) => realms.map((realm) => `Bearer realm="${realm}", error="invalid_token"`)

const scenarios = {
  bearer: { realms: ['a'] },
  third: { realms: ['a', 'b', 'c'] },
  refused: { realms: ['a', 'b', 'c'], refuses: true },
  'bearer, after a promise': { realms: ['a'], wait: async (user) => user },
  // As for a database, with other requests under way.
  'bearer, a turn later': { realms: ['a'], wait: nextTurn, inFlight: 25 },
  'bearer, beside secure-session': { realms: ['a'], hasSession: true },
  session: { hasSession: true, isLoggedIn: true },
  anonymous: { hasSession: true }
}

export async function build ({ name, scenario }) {
  const settings = scenarios[scenario]
  const app = Fastify()
  if (settings.hasSession) await app.register(secureSession, { key: Buffer.alloc(32, 1) })
  const passport = ['by hand', 'empty hook'].includes(name) ? undefined : new (name === '@fastify/passport' ? peer : ours).Authenticator()
  return { app, inFlight: settings.inFlight, cases: await (settings.realms ? withTokens : withSession)(app, passport, name, settings) }
}

async function withTokens (app, passport, name, { realms, refuses, wait, hasSession }) {
  const find = (realm, token) => !refuses && realm === realms.at(-1) && users.get(token)

  if (name === 'empty hook') {
    app.get('/', { preValidation (request, reply, done) { reply.code(401).send('Unauthorized') } }, handler)
  } else if (passport === undefined) {
    app.decorateRequest('user', null)
    app.get('/', {
      async preValidation (request, reply) {
        for (const realm of realms) {
          const [scheme, token] = request.headers.authorization.split(' ')
          if (/^Bearer$/i.test(scheme) && (request.user = wait ? await wait(find(realm, token)) : find(realm, token))) return
        }
        reply.code(401).header('www-authenticate', challengesOf(realms)).send('Unauthorized')
      }
    }, handler)
  } else {
    // @fastify/passport does not start without a session plugin's decorator. This one costs nothing.
    if (name === '@fastify/passport' && !hasSession) app.decorateRequest('session', null)
    await app.register(passport.initialize())
    for (const realm of realms) {
      passport.use(realm, new BearerStrategy({ realm }, wait
        ? (token, done) => wait(find(realm, token)).then((user) => done(null, user))
        : (token, done) => done(null, find(realm, token))))
    }
    if (name === 'authenticateRequest') {
      app.get('/', async (request, reply) => {
        const result = await passport.authenticateRequest(realms, request, reply)
        if (result.ok) return result.user.id
        reply.code(result.statusCode).header('www-authenticate', result.challenges)
        return 'Unauthorized'
      })
    } else {
      app.get('/', { preValidation: passport.authenticate(realms, { session: false }) }, handler)
    }
  }
  const refusal = { status: 401, body: 'Unauthorized', challenges: name === 'empty hook' ? undefined : challengesOf(realms) }
  return [...users.keys()].map((token) => ({ headers: { authorization: `Bearer ${token}` }, ...refuses ? refusal : { status: 200, body: token } }))
}

async function withSession (app, passport, _name, { isLoggedIn }) {
  const load = async (id) => users.get(id)
  if (passport === undefined) {
    app.decorateRequest('user', null)
    app.addHook('preValidation', (request, reply, done) => {
      const id = request.session.get('passport')
      if (id === undefined) return done()
      load(id).then((user) => {
        request.user = user
        done()
      }, done)
    })
  } else {
    passport.registerUserDeserializer(load)
    await app.register(passport.initialize())
    await app.register(passport.secureSession())
  }
  app.get('/', handler)

  const cookieOf = (id) => `session=${encodeURIComponent(app.encodeSecureSession(app.createSecureSession({ passport: id })))}`
  return [...users.keys()].map((id) => isLoggedIn ? { headers: { cookie: cookieOf(id) }, status: 200, body: id } : { headers: {}, status: 200, body: 'guest' })
}
