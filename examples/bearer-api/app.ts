// An API with bearer tokens and no session plugin.
import { createHash } from 'node:crypto'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { Strategy as BearerStrategy } from 'passport-http-bearer'

interface Client { id: string }

const digest = (token: string) => createHash('sha256').update(token).digest('hex')

// Stands in for a table of tokens, which holds only their hashes.
const clients = new Map<string, Client>([[digest('demo-token'), { id: 'reporter' }]])

export function buildApp () {
  const passport = new Authenticator()
  passport.use(new BearerStrategy((token, done) => done(null, clients.get(digest(token)) ?? false)))

  const app = Fastify()
  app.register(passport.initialize())

  // The hook refuses for you.
  app.get('/me', { onRequest: passport.authenticate('bearer', { session: false }) }, async (request) => request.user)

  // Here the handler words its own refusal.
  app.get('/reports', async (request, reply) => {
    const result = await passport.authenticateRequest<Client>('bearer', request, reply)
    if (result.ok) return { owner: result.user.id, reports: [] }
    return reply.code(result.statusCode).header('www-authenticate', result.challenges).send({ outcome: result.outcome })
  })

  return app
}
