import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { alice, ApiKeyStrategy, createStrategyApp, heldStrategy, scripted, trail, withKey, withToken } from '../support/strategies.js'

const actions = {
  success: [(self) => self.success(alice), 'authenticated'],
  fail: [(self) => self.fail(), 'rejected'],
  error: [(self) => self.error(new Error('down')), 'error'],
  redirect: [(self) => self.redirect('/elsewhere'), 'redirected'],
  pass: [(self) => self.pass(), 'passed']
} as const

t.test('each attempt runs on its own object, made from the strategy', async (t) => {
  const { call } = await createStrategyApp(t)
  const seen: any[] = []
  const strategy = scripted('watched', (self) => { seen.push(self); self.scratch = seen.length; self.fail() })
  const before = Object.getOwnPropertyDescriptors(strategy)
  await call([strategy, strategy])

  t.equal(seen.length, 2)
  t.not(seen[0], seen[1])
  for (const self of seen) t.equal(Object.getPrototypeOf(self), strategy)
  for (const name of Object.keys(actions)) {
    t.type(seen[0][name], 'function')
    t.not(seen[0][name], seen[1][name], `${name} belongs to one attempt`)
  }
  t.strictSame(Object.getOwnPropertyDescriptors(strategy), before, 'the strategy is not written to')
})

t.test('a frozen strategy works', async (t) => {
  const { call } = await createStrategyApp(t)
  const { result } = await call(Object.freeze(new ApiKeyStrategy()), {}, withKey('key-alice'))
  t.strictSame(result.user, alice)
})

t.test('the actions work unbound', async (t) => {
  const { call } = await createStrategyApp(t)
  for (const [name, value] of Object.entries({ success: alice, fail: 'Basic', error: new Error('down'), redirect: '/elsewhere', pass: undefined })) {
    const { result } = await call(scripted('unbound', (self) => { void Promise.resolve(value).then(self[name], self.error) }))
    t.equal(result.outcome, actions[name][1], name)
  }
})

t.test('what a strategy writes to its options reaches no other attempt', async (t) => {
  const { call, hook } = await createStrategyApp(t)
  const original = () => ({ scope: ['read'], extra: { claims: { email: true } }, prompt: 'none' })
  const seen: unknown[] = []
  const strategy = scripted('writer', (self, request, options) => {
    seen.push(structuredClone(options))
    options.scope.push('admin')
    options.extra.claims.email = false
    options.prompt = 'consent'
    options.failureRedirect = '/elsewhere'
    self.fail()
  })
  const options = original()
  const { response } = await hook([strategy, strategy], options)
  await call(strategy, options)

  t.strictSame(seen, [original(), original(), original()])
  t.strictSame(options, original())
  t.equal(response.statusCode, 401)
})

t.test('the first decision stands', async (t) => {
  const { call } = await createStrategyApp(t)
  for (const [firstName, [first, outcome]] of Object.entries(actions)) {
    for (const [secondName, [second]] of Object.entries(actions)) {
      const both = (self) => { first(self); second(self) }
      const atOnce = await call(scripted('twice', both))
      const later = await call(scripted('twice', (self) => { setImmediate(both, self) }))
      t.strictSame(
        [atOnce.result.outcome, later.result.outcome, ...trail(atOnce.context), ...trail(later.context)],
        [outcome, outcome, `twice:${outcome}`, `twice:${outcome}`],
        `${firstName}, then ${secondName}`)
    }
    const { result } = await call(scripted('throws', (self) => { first(self); throw new Error('afterwards') }))
    t.equal(result.outcome, outcome, `${firstName}, then a throw`)
  }
})

t.test('a strategy that has failed cannot decide for the next one', async (t) => {
  const { hook } = await createStrategyApp(t)
  const first = heldStrategy('first')
  const second = heldStrategy('second')
  const visit = hook([first.strategy, second.strategy])
  const earlier = await first.started
  earlier.fail()
  const current = await second.started
  earlier.success(alice)
  current.fail()

  const { response, handlerRan, context } = await visit
  t.equal(response.statusCode, 401)
  t.equal(handlerRan, false)
  t.strictSame(trail(context), ['first:rejected', 'second:rejected'])
})

t.test('fail goes on to the next strategy, and a success ends the chain', async (t) => {
  const { call, hook } = await createStrategyApp(t)
  for (const front of [call, hook]) {
    const { context } = await front(['api-key', 'bearer', 'local'], {}, withToken('token-alice'))
    t.strictSame(trail(context), ['api-key:rejected', 'bearer:authenticated'])
  }
})

const faults = {
  'error()': (self) => self.error(new Error('down')),
  'a later error()': (self) => { setImmediate(self.error, new Error('down')) },
  'error() with no error': (self) => self.error(),
  'a throw': () => { throw new Error('down') },
  'a rejected promise': async () => { throw new Error('down') },
  'a promise rejected with nothing': () => Promise.reject(undefined), // eslint-disable-line prefer-promise-reject-errors
  'redirect() with no URL': (self) => self.redirect()
}

for (const [name, fault] of Object.entries(faults)) {
  t.test(`${name} halts the chain`, async (t) => {
    const { call, hook } = await createStrategyApp(t)
    const chain = [scripted('ban-list', fault), 'api-key']
    const called = await call(chain, {}, withKey('key-alice'))
    t.has(called.result, { ok: false, outcome: 'error', statusCode: 500 })
    t.strictSame(trail(called.context), ['ban-list:error'])

    const hooked = await hook(chain, {}, withKey('key-alice'))
    t.equal(hooked.response.statusCode, 500)
    t.equal(hooked.handlerRan, false)
    t.strictSame(trail(hooked.context), ['ban-list:error'])
  })
}

for (const plugin of sessionPlugins) {
  t.test(`success without a user is no authentication, on ${plugin}`, async (t) => {
    const { call, hook, sessionUser } = await createStrategyApp(t, plugin)
    for (const nobody of [undefined, null, false, 0, '']) {
      const strategy = scripted('empty', (self) => { self.success(nobody); self.success(alice) })
      const { result } = await call(strategy, { session: true })
      t.equal(result.ok, false)
      t.equal(result.error.code, 'FPC_MISSING_USER')
      t.equal((await hook(strategy)).handlerRan, false)
      t.equal(await sessionUser(), null)
    }
  })
}

t.test('a strategy with #private members gets an error that says why', async (t) => {
  const { call } = await createStrategyApp(t)
  class Private extends ApiKeyStrategy {
    #user = alice
    override authenticate () { this.success(this.#user) }
  }
  const { result } = await call(new Private())
  t.equal(result.error.code, 'FPC_PRIVATE_FIELDS')
  t.type(result.error.cause, TypeError)
})
