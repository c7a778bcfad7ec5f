import { betterAuth } from 'better-auth'
import { getMigrations } from 'better-auth/db/migration'
import { fromNodeHeaders } from 'better-auth/node'
import Fastify from 'fastify'
import { ACTIVE_SESSIONS, connectTo, seed } from '../databases.js'

const optionsFor = (database, cookieCache = false) => ({
  database,
  secret: 'a benchmark secret: 9f3KqZ7xW1mB5vTn8LcY2hRd',
  baseURL: 'http://127.0.0.1',
  telemetry: { enabled: false },
  // Passwords are not what is measured, and hashing thousands would take minutes.
  emailAndPassword: { enabled: true, password: { hash: async (password) => password, verify: async ({ hash, password }) => hash === password } },
  session: { cookieCache: { enabled: cookieCache, maxAge: 3600 } }
})

export function prepare ({ location, cookieCache }) {
  return seed(location, async (database) => {
    const options = optionsFor(database, cookieCache)
    await (await getMigrations(options)).runMigrations()
    const auth = betterAuth(options)

    async function signUp (email) {
      const { headers } = await auth.api.signUpEmail({ body: { email, password: 'a password', name: 'User' }, returnHeaders: true })
      return { headers: { cookie: headers.getSetCookie().map((cookie) => cookie.split(';')[0]).join('; ') }, body: email }
    }
    const { headers: revoked } = await signUp('revoked@example.com')
    await auth.api.signOut({ headers: fromNodeHeaders(revoked) })

    const cases = []
    while (cases.length < ACTIVE_SESSIONS) cases.push(await signUp(`user-${cases.length}@example.com`))
    // The cookie cache answers without the database, so it is not expected to notice.
    return { cases, refusals: { anonymous: {}, ...!cookieCache && { revoked } } }
  })
}

export function build ({ location, cookieCache }) {
  const auth = betterAuth(optionsFor(connectTo(location), cookieCache))
  const app = Fastify().get('/', async (request, reply) => {
    const session = await auth.api.getSession({ headers: fromNodeHeaders(request.headers) })
    return session === null ? reply.code(401).send() : session.user.email
  })
  return { app }
}
