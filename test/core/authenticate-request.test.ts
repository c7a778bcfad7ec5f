import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { alice, ApiKeyStrategy, createStrategyApp, scripted, trail, withKey, withPassword, withToken } from '../support/strategies.js'

const fails = (name, ...values) => scripted(name, (self) => self.fail(...values))
const errs = (error) => scripted('errs', (self) => self.error(error))
const abstains = scripted('abstains', (self) => self.pass())
const admits = scripted('admits', (self) => self.success(alice))

t.test('authenticated', async (t) => {
  const { call } = await createStrategyApp(t)
  t.strictSame((await call('bearer', undefined, withToken('token-alice'))).result,
    { ok: true, outcome: 'authenticated', statusCode: 200, user: alice, strategy: 'bearer', info: { scope: 'read' } })
  t.has((await call('local', undefined, withPassword('right'))).result, { ok: true, user: alice, strategy: 'local' })
})

t.test('it takes a name, an instance, or a list of both', async (t) => {
  const { call, passport } = await createStrategyApp(t)
  passport.use('partner', new ApiKeyStrategy())
  for (const [strategies, name] of [['partner', 'partner'], [new ApiKeyStrategy(), 'api-key'], [Object.freeze(['bearer', new ApiKeyStrategy()]), 'api-key']]) {
    t.has((await call(strategies, {}, withKey('key-alice'))).result, { user: alice, strategy: name })
  }
})

t.test('rejected', async (t) => {
  const { call } = await createStrategyApp(t)
  t.strictSame((await call(['local', 'bearer', 'api-key'], {}, withPassword('wrong'))).result, {
    ok: false,
    outcome: 'rejected',
    statusCode: 401,
    challenges: ['Bearer realm="Users"', 'ApiKey'],
    failures: [
      { strategy: 'local', info: { message: 'Wrong password' } },
      { strategy: 'bearer', info: 'Bearer realm="Users"' },
      { strategy: 'api-key', statusCode: 401, info: 'ApiKey' }
    ]
  })
  t.equal((await call('bearer')).result.statusCode, 401, '401 when no strategy gave a status')
  t.equal((await call(['bearer', 'local', 'api-key'])).result.statusCode, 400, 'the first status given')
  t.equal((await call([fails('limit', 429), 'api-key'])).result.statusCode, 429, 'a status given alone')
  t.equal((await call([abstains, 'api-key'])).result.outcome, 'rejected')
})

t.test('passed', async (t) => {
  const { call } = await createStrategyApp(t)
  t.strictSame((await call(abstains)).result, { ok: false, outcome: 'passed', statusCode: 401, challenges: [], failures: [] })
  t.strictSame((await call([fails('limit', 'Basic', 429), abstains])).result,
    { ok: false, outcome: 'passed', statusCode: 401, challenges: ['Basic'], failures: [{ strategy: 'limit', statusCode: 429, info: 'Basic' }] })
  t.strictSame(trail((await call([abstains, admits])).context), ['abstains:passed', 'admits:authenticated'], 'the next strategy is tried')
})

t.test('redirected', async (t) => {
  const { call } = await createStrategyApp(t)
  for (const [given, statusCode] of [[undefined, 302], [303, 303]]) {
    const { result } = await call(['api-key', scripted('away', (self) => self.redirect('/away', given)), admits], { failureRedirect: '/login' })
    t.strictSame(result, { ok: false, outcome: 'redirected', statusCode, challenges: ['ApiKey'], redirectUrl: '/away' })
  }
})

t.test('handled', async (t) => {
  const { app, call } = await createStrategyApp(t)
  let replies = 0
  app.addHook('onSend', (request, reply, payload, done) => { replies++; setImmediate(done) })
  const form = scripted('form', (self, request) => { request.res.status(202).send('<form></form>') })
  const visit = await call([form, admits])
  await new Promise(setImmediate)
  t.strictSame(visit.result, { ok: false, outcome: 'handled', statusCode: 202, challenges: [] })
  t.equal(visit.response.body, '<form></form>')
  t.equal(replies, 1)
})

t.test('error', async (t) => {
  const { call } = await createStrategyApp(t)
  const error = new RangeError('down')
  const { result } = await call(['api-key', errs(error)], { failureRedirect: '/login' })
  t.strictSame({ ...result }, { ok: false, outcome: 'error', statusCode: 500, challenges: ['ApiKey'], errorType: 'RangeError' })
  t.equal(result.error, error)

  for (const property of ['status', 'statusCode']) {
    for (const [own, expected] of [[400, 400], [503, 503], [599, 599], [200, 500], [399, 500], [600, 500], [401.5, 500], ['teapot', 500]]) {
      t.equal((await call(errs(Object.assign(new Error(), { [property]: own })))).result.statusCode, expected, `${property} ${own}`)
    }
  }
})

t.test('JSON shows nothing of what was thrown', async (t) => {
  const { call } = await createStrategyApp(t)
  const secret = 'SELECT hunter2'
  for (const thrown of [Object.assign(new Error(secret, { cause: secret }), { sql: secret }), secret, { name: secret, message: secret }, [secret]]) {
    const { result, context } = await call(scripted('throws', () => { throw thrown }))
    t.equal(result.error, thrown)
    t.equal(result.errorType, 'Error')
    t.notMatch(JSON.stringify([result, context]), /hunter2|\.js:\d/)
  }
})

t.test('challenges hold only what a header can carry', async (t) => {
  const { call } = await createStrategyApp(t)
  const { result } = await call([fails('a', 'Basic\r\nx: y'), fails('b', { message: 'no' }), fails('c', ''), fails('d', 'Basic €'), 'api-key'])
  t.strictSame(result.challenges, ['ApiKey'])
  t.equal(result.failures.length, 5)
})

t.test('it leaves the request and the reply alone, whatever the outcome', async (t) => {
  const { call } = await createStrategyApp(t)
  for (const strategy of [admits, 'api-key', abstains, errs(new Error('down')), scripted('away', (self) => self.redirect('/away'))]) {
    const { request, response, result } = await call(strategy, { successRedirect: '/home', failureRedirect: '/login', failWithError: true })
    t.strictSame(
      [request.user, request.authInfo, response.statusCode, response.body, response.headers.location, response.headers['www-authenticate']],
      [null, undefined, 200, 'handler', undefined, undefined], result.outcome)
  }
})

t.test('the redirect options come back as redirectUrl', async (t) => {
  const { call } = await createStrategyApp(t)
  const options = { successRedirect: '/home', failureRedirect: '/login' }
  t.has((await call(admits, options)).result, { outcome: 'authenticated', statusCode: 200, redirectUrl: '/home' })
  t.has((await call('api-key', options)).result, { outcome: 'rejected', statusCode: 401, redirectUrl: '/login' })
  t.has((await call(abstains, options)).result, { outcome: 'passed', statusCode: 401, redirectUrl: '/login' })
  t.equal((await call(admits, { successReturnToOrRedirect: '/home' })).result.redirectUrl, '/home')
})

t.test('state, scope and a strategy\'s own options reach the strategy', async (t) => {
  const { call } = await createStrategyApp(t)
  const options = { state: { page: 2 }, scope: ['email'], prompt: 'consent' }
  t.strictSame((await call(scripted('echo', (self, request, options) => self.success(alice, options)), options)).result.info, options)
  t.strictSame((await call('local', { badRequestMessage: 'Fill in both' })).result.failures[0].info, { message: 'Fill in both' })
})

t.test('it rejects for a programmer\'s mistake, before any strategy runs', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  let runs = 0
  const counted = scripted('counted', (self) => { runs++; self.success(alice) })
  for (const [strategies, options, code, message] of [
    [[], {}, 'FPC_NO_STRATEGIES', /Name at least one/],
    [[counted, 'baerer'], {}, 'FPC_UNKNOWN_STRATEGY', /baerer.*passport\.use\(\)/],
    [counted, { session: true }, 'FPC_NO_SESSION', /Register @fastify\/secure-session or @fastify\/session/]
  ] as const) {
    const { result } = await within((request, reply) => passport.authenticateRequest(strategies, request, reply, options).catch((error) => error))
    t.match(result, { code, message })
  }
  t.equal(runs, 0)
})

t.test('it rejects without initialize()', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  app.get('/', (request, reply) => new Authenticator().authenticateRequest(admits, request, reply).catch(({ code, message }) => ({ code, message })))
  const response = await app.inject('/')
  t.equal(response.statusCode, 200)
  t.match(response.json(), { code: 'FPC_NOT_INITIALIZED', message: /register\(passport\.initialize\(\)\)/ })
})
