import cookie from '@fastify/cookie'
import formbody from '@fastify/formbody'
import secureSession from '@fastify/secure-session'
import session from '@fastify/session'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'

export const sessionPlugins = ['secure-session', 'session'] as const

/** A session store that answers on a timer and holds JSON, as one across a network does. */
export function slowStore (delayMs = 2) {
  const rows = new Map<string, string>()
  const later = (work) => { setTimeout(work, delayMs) }
  return {
    rows,
    get: (id, done) => later(() => done(null, JSON.parse(rows.get(id) ?? 'null'))),
    set: (id, value, done) => {
      const json = JSON.stringify(value)
      later(() => { rows.set(id, json); done() })
    },
    destroy: (id, done) => later(() => { rows.delete(id); done() })
  }
}

/** `plugin` is one of `sessionPlugins`, or `'none'`. */
export async function registerSession (app, plugin, options = {}) {
  if (plugin === 'secure-session') {
    await app.register(secureSession, { key: Buffer.alloc(32, 7), cookie: { path: '/' }, ...options })
  } else if (plugin === 'session') {
    await app.register(cookie)
    await app.register(session, { secret: 's'.repeat(32), cookie: { secure: false }, store: slowStore(), ...options })
  }
}

/** An application with a session plugin and an Authenticator that stores users by `id`. */
export async function createApp (t, plugin, { authenticator = {}, server = {}, session = {} } = {}) {
  const app = Fastify({ forceCloseConnections: true, ...server })
  t.teardown(() => app.close())
  const passport = new Authenticator(authenticator)
  passport.registerUserSerializer(async (user: { id: unknown }) => user.id)
  passport.registerUserDeserializer(async (id) => ({ id }))

  await app.register(formbody)
  await registerSession(app, plugin, session)
  await app.register(passport.initialize())
  await app.register(passport.secureSession())
  return { app, passport }
}

/** Injects requests and keeps cookies between them, as a browser would. */
export function createClient (app) {
  const cookies: Record<string, string> = {}
  const send = async (options) => {
    const response = await app.inject({ ...options, cookies: { ...cookies, ...options.cookies } })
    for (const { name, value, expires, maxAge } of response.cookies) {
      if (maxAge === 0 || expires?.getTime() <= Date.now()) delete cookies[name]
      else cookies[name] = value
    }
    return response
  }
  return {
    cookies,
    send,
    get: (url, headers = {}) => send({ url, headers }),
    post: (url, payload?, headers = {}) => send({ method: 'POST', url, payload, headers })
  }
}
