import { inspect } from 'node:util'
import { Authenticator } from 'fastify-passport-control'
import { Strategy as LocalStrategy } from 'passport-local'
import t from 'tap'
import { createApp } from '../support/app.js'
import { createStrategyApp, scripted, withKey } from '../support/strategies.js'

const invalid = (name) => ({ code: 'FPC_INVALID_OPTION', message: new RegExp(`^The "${name}" option must be \\w`) })
const badTimeouts: any[] = [-1, NaN, Infinity, 2 ** 31, '5000', null, false]

t.test('the Authenticator names a bad option', async (t) => {
  for (const [name, values] of Object.entries({
    timeout: badTimeouts,
    getUserId: ['id', null],
    key: [1, {}],
    userProperty: [true],
    sessionName: [['a']],
    clearSessionIgnoreFields: ['cart'],
    returnToOrigins: ['https://app.example.com', ['app.example.com'], ['https://app.example.com/path'], [1]]
  })) {
    for (const value of values) t.throws(() => new Authenticator({ [name]: value }), invalid(name), `${name}: ${inspect(value)}`)
    t.doesNotThrow(() => new Authenticator({ [name]: undefined }), `${name} may be undefined`)
  }
  for (const timeout of [0, 2 ** 31 - 1]) t.doesNotThrow(() => new Authenticator({ timeout }))
})

t.test('a bad time-out fails when a hook is made, and rejects a call', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  for (const timeout of badTimeouts) {
    t.throws(() => passport.authenticate('bearer', { timeout }), invalid('timeout'))
    t.throws(() => passport.authorize('bearer', { timeout }), invalid('timeout'))
    t.throws(() => passport.secureSession({ timeout }), invalid('timeout'))
    const { result } = await within((request, reply) => passport.authenticateRequest('bearer', request, reply, { timeout }).catch((error) => error))
    t.match(result, invalid('timeout'))
  }
})

t.test('what is not a strategy is refused wherever one is taken', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  const expected = { code: 'FPC_INVALID_STRATEGY', message: /Pass an instance/ }
  for (const value of [undefined, null, 7, {}, LocalStrategy] as any[]) {
    t.throws(() => passport.use('name', value), expected)
    t.throws(() => passport.authenticate(value), expected)
    t.throws(() => passport.authenticate(['bearer', value]), expected)
    const { result } = await within((request, reply) => passport.authenticateRequest(value, request, reply).catch((error) => error))
    t.match(result, expected)
  }
  t.throws(() => passport.use(scripted(undefined, () => {})), { code: 'FPC_UNNAMED_STRATEGY' })
})

t.test('a hook with no strategies, or an unknown one, admits nobody', async (t) => {
  const { hook } = await createStrategyApp(t)
  for (const [strategies, status] of [[[], 401], [['baerer', 'api-key'], 500]]) {
    const { response, handlerRan } = await hook(strategies, {}, withKey('key-alice'))
    t.strictSame([response.statusCode, handlerRan], [status, false])
  }
})

t.test('skip must be a function', async (t) => {
  t.throws(() => new Authenticator().secureSession({ skip: true as any }), invalid('skip'))
})

t.test('a sessionName that no plugin provides fails at start-up', async (t) => {
  const { app } = await createApp(t, 'secure-session', { authenticator: { sessionName: 'visit' } })
  await t.rejects(async () => { await app.ready() }, invalid('sessionName'))
})

t.test('options may be frozen, cyclic, or hold instances', async (t) => {
  const { call } = await createStrategyApp(t)
  const cycle: Record<string, unknown> = {}
  cycle.self = cycle
  const url = new URL('https://app.example.com')
  const { result } = await call(scripted('writer', (self, request, options) => {
    options.scope.push('write')
    self.success({ id: 1 }, options)
  }), Object.freeze({ scope: Object.freeze(['read']), cycle, url }))
  t.strictSame(result.info.scope, ['read', 'write'])
  t.equal(result.info.url, url)
})
