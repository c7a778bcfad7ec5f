import { apiKeyStrategy, defineStrategy } from 'fastify-passport-control'
import { jwtStrategy } from 'fastify-passport-control/jwt'
import t from 'tap'
import { createApp } from '../support/app.js'

const hasCredentials = ({ headers }) => 'x-device' in headers

async function attemptOf (t, strategy, headers = {}) {
  const { app, passport } = await createApp(t, 'secure-session')
  app.get('/', async (request, reply) => {
    const result = await passport.authenticateRequest(strategy, request, reply)
    const { elapsedMs, strategy: name, ...attempt } = request.authContext.attempts[0]
    return { attempt, result }
  })
  return (await app.inject({ url: '/', headers })).json()
}

const cases = {
  jwt: [jwtStrategy({ key: 'k'.repeat(32), algorithms: ['HS256'], verify: () => null }), { authorization: 'Bearer x' }],
  'API key': [apiKeyStrategy({ verify: () => null }), { 'x-api-key': 'wrong' }],
  'a function that returns null': [defineStrategy('own', async () => null, { hasCredentials }), { 'x-device': '1' }],
  'a call of refuse()': [defineStrategy('own', (_, { refuse }) => refuse(), { hasCredentials }), { 'x-device': '1' }]
}

for (const [name, [strategy, wrong]] of Object.entries(cases)) {
  t.test(`${name}: an absent credential is marked, and a wrong one is not`, async (t) => {
    t.strictSame((await attemptOf(t, strategy)).attempt, { outcome: 'rejected', noCredentials: true })
    t.strictSame((await attemptOf(t, strategy, wrong)).attempt, { outcome: 'rejected' })
  })
}

t.test('an empty session is marked', async (t) => {
  t.strictSame((await attemptOf(t, 'session')).attempt, { outcome: 'passed', noCredentials: true })
})

t.test('hasCredentials changes no result, and is not asked about a success', async (t) => {
  const refusing = (options) => defineStrategy('own', (_request, { refuse }) => refuse('Device', 400), options)
  const plain = await attemptOf(t, refusing({}))
  t.strictSame(plain.attempt, { outcome: 'rejected' })
  t.strictSame((await attemptOf(t, refusing({ hasCredentials }))).result, plain.result)
  const admitting = defineStrategy('own', () => ({ id: 1 }), { hasCredentials: () => { throw new Error('asked') } })
  t.strictSame((await attemptOf(t, admitting)).attempt, { outcome: 'authenticated' })
  t.throws(() => refusing({ hasCredentials: true }), /hasCredentials/)
})
