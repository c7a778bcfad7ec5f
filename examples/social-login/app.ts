// Login buttons, then a profile page with pictures from the provider's API, fetched with a token that is kept fresh.
import { randomBytes } from 'node:crypto'
import formbody from '@fastify/formbody'
import secureSession from '@fastify/secure-session'
import Fastify, { type FastifyRequest } from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { oauthLogin, type Profile } from 'fastify-passport-control/oauth'
import type { Login, Picture } from './logins.js'
import { loginPage, profilePage } from './pages.js'

interface User { id: string, profile: Profile }

export function buildApp ({ baseUrl, logins }: { baseUrl: string, logins: readonly Login[] }) {
  // A real application keeps these in its database, and its key and secret across restarts.
  const users = new Map<string, User>()
  const tokens = new Map<string, string>()

  const passport = new Authenticator()
  passport.registerUserSerializer(async (user: User) => user.id)
  passport.registerUserDeserializer(async (id: string) => users.get(id) ?? null)

  const app = Fastify({ logger: { level: 'warn' } })
  app.register(formbody)
  app.register(secureSession, { key: randomBytes(32), cookie: { path: '/', sameSite: 'lax', secure: baseUrl.startsWith('https:') } })
  app.register(passport.initialize())
  app.register(passport.secureSession())
  app.register(oauthLogin, {
    passport,
    baseUrl,
    prefix: '/auth',
    failureRedirect: '/login',
    providers: logins.map(({ provider }) => provider),
    verify ({ profile }) {
      const user = { id: `${profile.provider}:${profile.id}`, profile }
      users.set(user.id, user)
      return user
    },
    secret: randomBytes(32),
    tokenStore: {
      get: (userId, provider) => tokens.get(`${provider} ${userId}`),
      set: (userId, provider, value) => tokens.set(`${provider} ${userId}`, value),
      delete: (userId, provider) => tokens.delete(`${provider} ${userId}`)
    }
  })

  async function fetchPictures (request: FastifyRequest, name: string): Promise<Picture[]> {
    const { pictures } = logins.find(({ provider }) => provider.name === name)!
    if (pictures === undefined) return []
    const token = await app.oauth.getAccessToken(request, name)
    const response = await fetch(pictures.url, { headers: { authorization: `Bearer ${token}` }, signal: AbortSignal.timeout(10_000) })
    if (!response.ok) throw Object.assign(new Error(`${name} answered with status ${response.status}`), { statusCode: response.status })
    return pictures.read(await response.json())
  }

  app.get<{ Querystring: { error?: string } }>('/login', async (request, reply) => reply.type('text/html').send(loginPage(logins, request.query.error)))

  app.get('/', { onRequest: passport.guard({ redirectTo: '/login' }) }, async (request, reply) => {
    const { profile } = request.user as User
    let pictures: Picture[] | undefined
    try {
      pictures = await fetchPictures(request, profile.provider)
    } catch (error) {
      // A revoked grant shows as FPC_PROVIDER_LOGIN_REQUIRED at a refresh, and before that as the API's own 401.
      if ((error as { statusCode?: number }).statusCode === 401) return reply.redirect('/login?error=login_required')
      request.log.warn({ err: error }, 'The pictures could not be fetched')
    }
    return reply.type('text/html').header('cache-control', 'no-store').send(profilePage(profile, pictures))
  })

  app.post('/logout', async (request, reply) => {
    if (request.headers.origin !== new URL(baseUrl).origin) return reply.code(403).send('Forbidden')
    await request.logOut()
    return reply.redirect('/login', 303)
  })

  return app
}
