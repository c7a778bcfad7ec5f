// The same small application, five ways. Each host starts listening and returns `{ origin, use }`,
// because a strategy's options may need the origin.
import { IncomingMessage } from 'node:http'
import cookie from '@fastify/cookie'
import formbody from '@fastify/formbody'
import session from '@fastify/session'
import cookieParser from 'cookie-parser'
import express from 'express'
import expressSession from 'express-session'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { Passport } from 'passport'
import { registerSession, sessionPlugins, slowStore } from '../../support/app.js'
import { serve } from './servers.js'

const secret = 's'.repeat(32)
const toUser = (id) => ({ id, nameID: id })
const whoIs = (request) => ({ user: request.user?.id ?? null })

async function startExpress (t, { names, routes, trustProxy = false, cookieSecret, keys, expressReadsBody = true }) {
  const passport = new Passport()
  passport.serializeUser((user, done) => done(null, user.id))
  passport.deserializeUser((id, done) => done(null, toUser(id)))

  const app = express().set('env', 'test').set('trust proxy', trustProxy)
  app.use((request, response, next) => {
    // passport-remember-me loads passport 0.1, which plants these where 0.7 would prefer them to its own.
    for (const name of ['login', 'logIn', 'logout', 'logOut', 'isAuthenticated', 'isUnauthenticated']) delete IncomingMessage.prototype[name]
    // passport-apple assigns to this, which Express 4 allowed and Express 5 ignores.
    Object.defineProperty(request, 'query', { value: request.query, writable: true })
    next()
  })
  // A strategy that reads the request as a stream needs Express to have left it unread.
  if (expressReadsBody) app.use(express.json(), express.urlencoded())
  app.use(cookieParser(cookieSecret))
  app.use(expressSession({ secret: cookieSecret ?? secret, resave: false, saveUninitialized: false }), passport.session())

  const answer = (request, response) => response.json(whoIs(request))
  app.get('/me', answer)
  for (const [path, options] of routes) app.all(path, passport.authenticate(names, { ...options }), answer)
  return { origin: await serve(t, app, keys), use: (name, strategy) => passport.use(name, strategy) }
}

const fronts = {
  hook: (passport, names, options) => ({ preValidation: passport.authenticate(names, options), handler: async (request) => whoIs(request) }),

  authenticateRequest: (passport, names, options) => ({
    async handler (request, reply) {
      const result = await passport.authenticateRequest(names, request, reply, { session: true, ...options })
      if (result.outcome === 'handled') return reply
      if (result.redirectUrl !== undefined) return reply.redirect(result.redirectUrl)
      if (result.ok) return whoIs(result)
      if (result.outcome === 'passed') return whoIs(request)
      if (result.statusCode === 401 && result.challenges.length > 0) reply.header('www-authenticate', result.challenges)
      return reply.code(result.statusCode).send()
    }
  })
}

async function startFastify (t, plugin, front, { names, routes, trustProxy, cookieSecret, keys }) {
  const passport = new Authenticator()
  passport.registerUserSerializer(async (user) => user.id)
  passport.registerUserDeserializer(async (id) => toUser(id))

  const app = Fastify({ forceCloseConnections: true, trustProxy, https: keys })
  t.teardown(() => app.close())
  app.register(formbody)
  if (cookieSecret !== undefined) app.register(cookie, { secret: cookieSecret })
  if (cookieSecret !== undefined && plugin === 'session') app.register(session, { secret, cookie: { secure: false }, store: slowStore() })
  else await registerSession(app, plugin)
  app.register(passport.initialize()).register(passport.secureSession())

  app.get('/me', async (request) => whoIs(request))
  for (const [url, options] of routes) app.route({ method: ['GET', 'POST'], url, ...fronts[front](passport, names, options) })
  return { origin: await app.listen({ host: '127.0.0.1', port: 0 }), use: (name, strategy) => passport.use(name, strategy) }
}

/** Starting a server takes longer than most flows, so those that need the same site share it until `t` ends. */
function shared (t, start) {
  const started = new Map()
  return (site) => {
    const key = JSON.stringify(site)
    if (!started.has(key)) started.set(key, start(t, site))
    return started.get(key)
  }
}

/** Express comes first: the others are compared with it. */
export const createHosts = (t) => [
  ['Express', shared(t, startExpress)],
  ...sessionPlugins.flatMap((plugin) => Object.keys(fronts).map((front) =>
    [`${front} on ${plugin}`, shared(t, (t, site) => startFastify(t, plugin, front, site))]))
]
