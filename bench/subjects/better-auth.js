import { randomBytes } from 'node:crypto'
import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { fromNodeHeaders } from 'better-auth/node'
import Fastify from 'fastify'
import { connectTo } from '../databases.js'
import { ACTIVE_SESSIONS } from './accounts.js'

export async function build ({ location, cookieCache = false }) {
  const options = {
    database: connectTo(location),
    secret: randomBytes(32).toString('hex'),
    baseURL: 'http://127.0.0.1',
    telemetry: { enabled: false },
    // Passwords are not what is measured, and hashing thousands would take minutes.
    emailAndPassword: { enabled: true, password: { hash: async (password) => password, verify: async ({ hash, password }) => hash === password } },
    session: { cookieCache: { enabled: cookieCache, maxAge: 3600 } }
  }
  await (await getMigrations(options)).runMigrations()
  const auth = betterAuth(options)

  const cases = []
  while (cases.length < ACTIVE_SESSIONS) {
    const email = `user-${cases.length}@example.com`
    const { headers } = await auth.api.signUpEmail({ body: { email, password: 'a password', name: 'User' }, returnHeaders: true })
    cases.push({ headers: { cookie: headers.getSetCookie().map((cookie) => cookie.split(';')[0]).join('; ') }, body: email })
  }

  const app = Fastify().get('/', async (request, reply) => {
    const session = await auth.api.getSession({ headers: fromNodeHeaders(request.headers) })
    return session === null ? reply.code(401).send() : session.user.email
  })
  return { app, cases }
}
