import { performance } from 'node:perf_hooks'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { alice, createStrategyApp, deferred, scripted, trail, withKey, withToken } from '../support/strategies.js'

t.test('authenticate, authorize and authenticateRequest record the same context', async (t) => {
  const { passport, call, hook, within } = await createStrategyApp(t)
  const authorize = (chain, options, injection) => within(passport.authorize(chain, options), injection)
  let now = 1000
  t.capture(performance, 'now', () => now)
  const taking = (ms, name, decide) => scripted(name, (self) => { setImmediate(() => { now += ms; decide(self) }) })
  const refuses = taking(3, 'refuses', (self) => self.fail('a challenge'))

  for (const front of [call, hook, authorize]) {
    t.strictSame((await front([refuses, taking(4, 'admits', (self) => self.success({ id: 7, password: 'secret' }, 'info'))])).context, {
      outcome: 'authenticated',
      successfulStrategy: 'admits',
      userId: 7,
      elapsedMs: 7,
      attempts: [{ strategy: 'refuses', outcome: 'rejected', elapsedMs: 3 }, { strategy: 'admits', outcome: 'authenticated', elapsedMs: 4 }]
    })
    t.strictSame((await front([refuses, taking(5, 'errs', (self) => self.error(new TypeError('secret')))])).context, {
      outcome: 'error',
      elapsedMs: 8,
      attempts: [{ strategy: 'refuses', outcome: 'rejected', elapsedMs: 3 }, { strategy: 'errs', outcome: 'error', elapsedMs: 5, errorType: 'TypeError' }]
    })
  }
})

t.test('it is plain data, whatever the outcome', async (t) => {
  const { call, hook } = await createStrategyApp(t)
  const scripts = {
    authenticated: (self) => self.success(alice),
    rejected: (self) => self.fail(),
    passed: (self) => self.pass(),
    redirected: (self) => self.redirect('/away'),
    handled: (self, request) => { request.res.send('form') },
    error: (self) => self.error(new Error('down'))
  }
  for (const [outcome, script] of Object.entries(scripts)) {
    for (const front of [call, hook]) {
      const { context } = await front(scripted('only', script))
      t.strictSame([context.outcome, ...trail(context)], [outcome, `only:${outcome}`])
      t.strictSame(JSON.parse(JSON.stringify(context)), context)
    }
  }
})

t.test('it is null at first, and fills as strategies finish', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  const seen: unknown[] = []
  const look = ({ authContext }) => seen.push(authContext && [authContext.outcome, ...trail(authContext)])
  const looks = scripted('looks', (self, request) => { look(request); self.fail() })
  await within(async (request, reply) => {
    look(request)
    await passport.authenticateRequest([looks, 'bearer', looks], request, reply)
    look(request)
  })
  t.strictSame(seen, [null, ['pending'], ['pending', 'looks:rejected', 'bearer:rejected'], ['rejected', 'looks:rejected', 'bearer:rejected', 'looks:rejected']])
})

t.test('each call starts a new context', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  const { result: first, context: second } = await within(async (request, reply) => {
    await passport.authenticateRequest('api-key', request, reply)
    const context = request.authContext
    await passport.authenticateRequest('bearer', request, reply)
    return context
  }, withKey('key-alice'))
  t.strictSame([first.userId, ...trail(first)], ['alice', 'api-key:authenticated'])
  t.strictSame([second.userId, second.successfulStrategy, ...trail(second)], [undefined, undefined, 'bearer:rejected'])
})

t.test('userId', async (t) => {
  const recorded = async (user, getUserId?) => {
    const { call } = await createStrategyApp(t, 'none', { authenticator: { getUserId } })
    const { context } = await call(scripted('admits', (self) => self.success(user)))
    t.equal(context.outcome, 'authenticated')
    return Object.hasOwn(context, 'userId') ? context.userId : 'absent'
  }
  t.equal(await recorded({ id: 0 }), 0)
  t.equal(await recorded({ name: 'alice' }), 'absent')
  t.equal(await recorded({ id: { secret: 'x' } }), 'absent', 'an object is not safe to log')
  t.equal(await recorded({ id: 1n }), 'absent', 'JSON cannot hold a bigint')
  t.equal(await recorded({ id: 1, uuid: 'u-1' }, (user) => user.uuid), 'u-1', 'getUserId replaces it')
  t.equal(await recorded(alice, () => undefined), 'absent', 'getUserId hides it')
})

t.test('a getUserId that throws gives an error result', async (t) => {
  const { call } = await createStrategyApp(t, 'none', { authenticator: { getUserId: (user) => user.profile.id } })
  const { result, context } = await call('api-key', {}, withKey('key-alice'))
  t.has(result, { ok: false, outcome: 'error', errorType: 'TypeError' })
  t.strictSame([context.outcome, context.successfulStrategy], ['error', undefined])
})

for (const plugin of sessionPlugins) {
  t.test(`the session hook records only a restored user or an error, on ${plugin}`, async (t) => {
    const { app, passport, within, logIn } = await createStrategyApp(t, plugin)
    let context
    app.addHook('onSend', async (request) => { context = request.authContext })
    const visit = async () => { await within(() => {}); return context }

    t.equal(await visit(), null, 'anonymous')
    await logIn(alice)
    t.has(await visit(), { outcome: 'authenticated', successfulStrategy: 'session', userId: 'alice' })

    let load: () => unknown = () => { throw new RangeError('down') }
    t.capture(passport, 'deserializeUser', async () => load())
    t.has(await visit(), { outcome: 'error', attempts: [{ strategy: 'session', errorType: 'RangeError' }] })
    load = () => false
    t.equal(await visit(), null, 'a user who no longer exists')
  })
}

t.test('overlapping requests keep their own users and contexts', async (t) => {
  const { passport, call, hook } = await createStrategyApp(t)
  const count = 30
  const waiting: (() => void)[] = []
  const allWaiting = deferred()
  passport.use(scripted('gate', (self, request) => {
    self.key = request.headers['x-api-key']
    const decide = () => self.key === 'broken' ? self.error(new RangeError('down')) : self.fail()
    if (waiting.push(decide) === count) allWaiting.resolve()
  }))
  const kinds = [
    [(id) => withKey(`key-${id}`), true, ['gate:rejected', 'api-key:authenticated']],
    [(id) => withToken(`token-${id}`), true, ['gate:rejected', 'api-key:rejected', 'bearer:authenticated']],
    [() => withToken('wrong'), false, ['gate:rejected', 'api-key:rejected', 'bearer:rejected']],
    [() => withKey('broken'), false, ['gate:error']],
    [() => ({}), false, ['gate:rejected', 'api-key:rejected', 'bearer:rejected']]
  ] as const

  const checks = Array.from({ length: count }, async (_, index) => {
    const [injection, admitted, attempts] = kinds[index % kinds.length]!
    const id = admitted ? `user-${index}` : undefined
    const { context, result, request } = await (index % 2 ? call : hook)(['gate', 'api-key', 'bearer'], {}, injection(id))
    t.strictSame([context.userId, (result ?? request).user?.id, trail(context)], [id, id, attempts])
  })
  await allWaiting.promise
  for (const decide of waiting.reverse()) decide()
  await Promise.all(checks)
})
