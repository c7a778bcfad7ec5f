// The same work through our hook, authenticateRequest, @fastify/passport and a hook written by hand.
import peer from '@fastify/passport'
import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import ours from '../../dist/index.js'

const users = new Map(Array.from({ length: 100 }, (_, index) => [`token-${index}`, { id: `token-${index}` }]))
const REALMS = { bearer: ['a'], third: ['a', 'b', 'c'], refused: ['a', 'b', 'c'] }
const handler = async (request) => request.user?.id ?? 'guest'

export async function build ({ name, scenario }) {
  const app = Fastify()
  const passport = name === 'by hand' ? undefined : new (name === '@fastify/passport' ? peer : ours).Authenticator()
  return { app, cases: await (REALMS[scenario] ? withTokens : withSession)(app, passport, name, scenario) }
}

async function withTokens (app, passport, name, scenario) {
  const realms = REALMS[scenario]
  const find = (realm, token) => scenario !== 'refused' && realm === realms.at(-1) && users.get(token)

  if (passport === undefined) {
    app.decorateRequest('user', null)
    app.get('/', {
      async preValidation (request, reply) {
        for (const realm of realms) {
          const [scheme, token] = request.headers.authorization.split(' ')
          if (/^Bearer$/i.test(scheme) && (request.user = find(realm, token))) return
        }
        reply.code(401).header('www-authenticate', realms.map((realm) => `Bearer realm="${realm}", error="invalid_token"`)).send('Unauthorized')
      }
    }, handler)
  } else {
    // @fastify/passport does not start without a session plugin's decorator. This one costs nothing.
    if (name === '@fastify/passport') app.decorateRequest('session', null)
    await app.register(passport.initialize())
    for (const realm of realms) passport.use(realm, new BearerStrategy({ realm }, (token, done) => done(null, find(realm, token))))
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
  return [...users.keys()].map((token) => ({
    headers: { authorization: `Bearer ${token}` }, ...scenario === 'refused' ? { status: 401, body: 'Unauthorized' } : { status: 200, body: token }
  }))
}

async function withSession (app, passport, _name, scenario) {
  await app.register(secureSession, { key: Buffer.alloc(32, 1) })
  const load = async (id) => users.get(id)
  if (passport === undefined) {
    app.decorateRequest('user', null)
    app.addHook('preValidation', async (request) => {
      const id = request.session.get('passport')
      if (id !== undefined) request.user = await load(id)
    })
  } else {
    passport.registerUserDeserializer(load)
    await app.register(passport.initialize())
    await app.register(passport.secureSession())
  }
  app.get('/', handler)

  const cookieOf = (id) => `session=${encodeURIComponent(app.encodeSecureSession(app.createSecureSession({ passport: id })))}`
  return [...users.keys()].map((id) => scenario === 'session' ? { headers: { cookie: cookieOf(id) }, status: 200, body: id } : { headers: {}, status: 200, body: 'guest' })
}
