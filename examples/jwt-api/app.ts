// An API that exchanges an API key for a short-lived JWT, with roles and optional authentication.
import { createHash } from 'node:crypto'
import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import { apiKeyStrategy, Authenticator } from 'fastify-passport-control'
import { jwtSigner, jwtStrategy } from 'fastify-passport-control/jwt'

interface Member { id: string, role: 'admin' | 'reader', keyHash: string }

const sha256 = (key: string) => createHash('sha256').update(key).digest('hex')

export async function buildApp (secret: string | Buffer) {
  // These stand in for tables.
  const members: Member[] = [
    { id: 'admin', role: 'admin', keyHash: sha256('admin-key') },
    { id: 'reader', role: 'reader', keyHash: sha256('reader-key') }
  ]
  const posts = [{ title: 'Welcome', membersOnly: false }, { title: 'Roadmap', membersOnly: true }]

  const tokens = { key: secret, issuer: 'jwt-api', audience: 'jwt-api' }
  const sign = jwtSigner({ ...tokens, expiresIn: 900 })
  const passport = new Authenticator()
  passport.use(apiKeyStrategy({ verify: (key) => members.find(({ keyHash }) => keyHash === sha256(key)) }))
  // The role is looked up rather than signed, so a change holds from the next request.
  passport.use(jwtStrategy({ ...tokens, algorithms: ['HS256'], verify: ({ sub }) => members.find(({ id }) => id === sub) }))

  const app = Fastify()
  await app.register(swagger, { openapi: { info: { title: 'JWT API', version: '1.0.0' } } })
  await app.register(passport.initialize())

  app.get('/openapi.json', async () => app.swagger())

  app.post('/token', { onRequest: passport.guard({ strategies: 'api-key' }) }, async (request, reply) => {
    reply.header('cache-control', 'no-store')
    return { token: sign({ sub: (request.user as Member).id }) }
  })

  app.get('/posts', { onRequest: passport.guard({ strategies: 'jwt', optional: true }) }, async (request) =>
    posts.filter(({ membersOnly }) => request.user || !membersOnly).map(({ title }) => title))

  await app.register(async (admin) => {
    await admin.register(passport.protect({ strategies: 'jwt', roles: ['admin'] }))

    admin.get('/members', async () => members.map(({ id, role }) => ({ id, role })))

    admin.delete<{ Params: { id: string } }>('/members/:id', async (request, reply) => {
      const index = members.findIndex(({ id }) => id === request.params.id)
      if (index !== -1) members.splice(index, 1)
      return reply.code(index === -1 ? 404 : 204).send()
    })
  }, { prefix: '/admin' })

  return app
}
