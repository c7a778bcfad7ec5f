import { apiKeys } from 'fastify-passport-control/api-keys'
import t from 'tap'
import { createAdasSite } from './support/people.js'

t.test('access tokens and keys tell an absent credential from a wrong one', async (t) => {
  const { app, passport } = await createAdasSite(t, { features: [apiKeys({ scopes: ['notes:read'] })] })
  app.get('/absent', async (request, reply) => {
    await passport.authenticateRequest(['jwt', 'api-key'], request, reply)
    return request.authContext.attempts.filter(({ noCredentials }) => noCredentials).map(({ strategy }) => strategy)
  })
  const absent = async (headers) => (await app.inject({ url: '/absent', headers })).json()
  t.strictSame(await absent({}), ['jwt', 'api-key'])
  t.strictSame(await absent({ 'x-api-key': 'wrong' }), ['jwt'])
  t.strictSame(await absent({ authorization: 'Bearer a.b.c' }), ['api-key'])
  t.strictSame(await absent({ authorization: 'Bearer notes_wrong' }), [])
})
