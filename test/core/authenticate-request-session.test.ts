import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { alice, createStrategyApp, scripted, trail, withKey, withPassword } from '../support/strategies.js'

for (const plugin of sessionPlugins) {
  t.test(`authenticateRequest on ${plugin}`, async (t) => {
    t.test('it logs in only with session: true, and only on success', async (t) => {
      const { call, sessionUser } = await createStrategyApp(t, plugin)
      for (const options of [undefined, { session: false }]) {
        const { result, request } = await call('local', options, withPassword('right'))
        t.strictSame([result.ok, request.user, await sessionUser()], [true, null, null])
      }
      await call('local', { session: true }, withPassword('wrong'))
      t.equal(await sessionUser(), null)

      const { request } = await call('local', { session: true }, withPassword('right'))
      t.strictSame([request.user, await sessionUser()], [alice, alice])
    })

    t.test('it leaves an existing login as it is', async (t) => {
      const { call, logIn, sessionUser } = await createStrategyApp(t, plugin)
      await logIn(alice)
      const { result, request } = await call('api-key', {}, withKey('key-bob'))
      t.strictSame([result.user, request.user, await sessionUser()], [{ id: 'bob' }, alice, alice])
    })

    t.test('assignProperty takes the place of a login', async (t) => {
      const { call, sessionUser } = await createStrategyApp(t, plugin)
      for (const session of [undefined, true]) {
        const { request } = await call('api-key', { assignProperty: 'account', session }, withKey('key-alice'))
        t.strictSame([request.account, request.user, await sessionUser()], [alice, null, null])
      }
    })

    t.test('a login clears the session unless keepSessionInfo is set', async (t) => {
      for (const [keepSessionInfo, cart] of [[undefined, undefined], [true, 'pears']]) {
        const { call, within } = await createStrategyApp(t, plugin)
        await within((request) => request.session.set('cart', 'pears'))
        await call('local', { session: true, keepSessionInfo }, withPassword('right'))
        t.strictSame((await within((request) => [request.user, request.session.get('cart')])).result, [alice, cart])
      }
    })

    t.test('what a strategy writes goes through', async (t) => {
      const { call, within, client } = await createStrategyApp(t, plugin)
      await call(scripted('oauth', (self, request) => {
        request.session.state = 'xyz'
        request.res.cookie('nonce', 'abc')
        self.redirect('/provider')
      }))
      t.equal(client.cookies.nonce, 'abc')
      t.equal((await within((request) => request.session.get('state'))).result, 'xyz')
    })

    t.test('successReturnToOrRedirect gives returnTo once', async (t) => {
      for (const session of [true, false]) {
        const { call, within } = await createStrategyApp(t, plugin)
        const target = async () => (await call('local', { session, successReturnToOrRedirect: '/home' }, withPassword('right'))).result.redirectUrl
        await within((request) => request.session.set('returnTo', '/basket'))
        t.strictSame([await target(), await target()], ['/basket', '/home'])
      }
    })

    t.test('session, then API key, then 401', async (t) => {
      const { call, logIn } = await createStrategyApp(t, plugin)
      const chain = ['session', 'api-key']
      t.has((await call('session')).result, { ok: false, outcome: 'passed', statusCode: 401 })
      t.has((await call(chain)).result, { ok: false, outcome: 'rejected', statusCode: 401 })
      t.strictSame(trail((await call(chain, {}, withKey('key-bob'))).context), ['session:passed', 'api-key:authenticated'])
      await logIn(alice)
      t.has((await call(chain, {}, withKey('key-bob'))).result, { ok: true, strategy: 'session', user: alice })
    })

    t.test('\'session\' abstains for a user who is not in the session', async (t) => {
      const { passport, within, logIn } = await createStrategyApp(t, plugin)
      const after = async (step) => (await within(async (request, reply) => {
        await step(request)
        return passport.authenticateRequest('session', request, reply)
      })).result.outcome
      t.equal(await after((request) => request.logIn(alice, { session: false })), 'passed')
      await logIn(alice)
      t.equal(await after((request) => request.logOut()), 'passed')
    })

    t.test('the user is deserialized once per request', async (t) => {
      const { passport, within, logIn } = await createStrategyApp(t, plugin)
      const loads = t.capture(passport, 'deserializeUser', passport.deserializeUser)
      for (const user of [alice, { id: { tenant: 1, name: 'alice' } }]) {
        await logIn(user)
        loads()
        const { result } = await within(async (request, reply) => {
          await passport.authenticate('session')(request, reply)
          return Promise.all([1, 2].map(() => passport.authenticateRequest('session', request, reply)))
        })
        t.strictSame(result.map(({ user }) => user), [user, user])
        t.equal(loads().length, 1)
      }
    })

    t.test('a login that fails is an error result, and nobody is logged in', async (t) => {
      const { passport, call, sessionUser } = await createStrategyApp(t, plugin)
      t.capture(passport, 'serializeUser', async () => { throw new RangeError('down') })
      const { result, request, context } = await call('local', { session: true, successRedirect: '/home' }, withPassword('right'))
      t.strictSame({ ...result }, { ok: false, outcome: 'error', statusCode: 500, errorType: 'RangeError', challenges: [] })
      t.strictSame([context.outcome, context.successfulStrategy, context.userId], ['error', undefined, undefined])
      t.strictSame([request.user, await sessionUser()], [null, null])
    })
  })
}
