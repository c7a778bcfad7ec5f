import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { alice, createStrategyApp, heldStrategy, scripted, trail, withKey } from '../support/strategies.js'

const hangs = scripted('hangs', () => {})

/** The delay of each timer that a call starts for a strategy that waits, and how many it leaves running. */
async function timersOf (t, authenticator, options, attempts = 1) {
  const { passport, within } = await createStrategyApp(t, 'none', { authenticator })
  const chain = Array(attempts).fill(scripted('waits', (self) => setImmediate(() => setImmediate(self.fail))))
  const { result } = await within(async (request, reply) => {
    const started = t.capture(globalThis, 'setTimeout', setTimeout)
    const cleared = t.capture(globalThis, 'clearTimeout', clearTimeout)
    await passport.authenticateRequest(chain, request, reply, options)
    const timers = started()
    const stopped = cleared.args().flat()
    started.restore()
    cleared.restore()
    return { delays: timers.map(({ args }) => args[1]), running: timers.filter(({ returned }) => !stopped.includes(returned)).length }
  })
  return result
}

for (const [name, authenticator, options, delays] of [
  ['is 60,000 ms by default', {}, {}, [60_000]],
  ['is set on the Authenticator', { timeout: 7000 }, {}, [7000]],
  ['of a call wins over the Authenticator\'s', { timeout: 7000 }, { timeout: 9000 }, [9000]],
  ['is turned off by 0 on the Authenticator', { timeout: 0 }, {}, []],
  ['is turned off by 0 on a call', { timeout: 7000 }, { timeout: 0 }, []],
  ['is turned back on by a call', { timeout: 0 }, { timeout: 9000 }, [9000]]
]) {
  t.test(`the time-out ${name}`, async (t) => {
    t.strictSame(await timersOf(t, authenticator, options), { delays, running: 0 })
  })
}

t.test('each attempt gets the whole time-out', async (t) => {
  t.strictSame(await timersOf(t, {}, { timeout: 9000 }, 3), { delays: [9000, 9000, 9000], running: 0 })
})

t.test('a time-out is a 504 and halts the chain', async (t) => {
  const { call, hook } = await createStrategyApp(t, 'none', { authenticator: { timeout: 5 } })
  for (const strategy of [hangs, scripted('hangs', () => new Promise(() => {})), scripted('hangs', async () => {})]) {
    const { result, context } = await call([strategy, 'api-key'], {}, withKey('key-alice'))
    t.strictSame({ ...result }, { ok: false, outcome: 'error', statusCode: 504, errorType: 'StrategyTimeoutError', challenges: [] })
    t.match(result.error, { code: 'FPC_STRATEGY_TIMEOUT', message: /"hangs".* 5 ms/ })
    t.strictSame(trail(context), ['hangs:error'])
    t.equal(context.attempts[0].errorType, 'StrategyTimeoutError')

    const { response, handlerRan } = await hook([strategy, 'api-key'], {}, withKey('key-alice'))
    t.equal(response.statusCode, 504)
    t.equal(handlerRan, false)
  }
})

for (const plugin of sessionPlugins) {
  t.test(`a success after the time-out changes nothing, on ${plugin}`, async (t) => {
    const { passport, within, sessionUser } = await createStrategyApp(t, plugin)
    const { strategy, started } = heldStrategy()
    const { result, request, response, context } = await within(async (request, reply) => {
      const result = await passport.authenticateRequest(strategy, request, reply, { session: true, timeout: 1 })
      const late = await started
      late.success(alice)
      late.redirect('/elsewhere')
      await nextTurn()
      return result
    })
    t.equal(result.statusCode, 504)
    t.equal(response.body, 'handler')
    t.equal(request.user, null)
    t.equal(context.outcome, 'error')
    t.strictSame(trail(context), ['held:error'])
    t.equal(await sessionUser(), null)
  })

  t.test(`a deserializer that hangs times out and the login is kept, on ${plugin}`, async (t) => {
    const { passport, within, logIn, sessionUser } = await createStrategyApp(t, plugin, { authenticator: { timeout: 5 } })
    await logIn(alice)
    const stalled = t.capture(passport, 'deserializeUser', () => new Promise(() => {}))
    const { response, handlerRan } = await within(() => {})
    t.equal(response.statusCode, 504)
    t.equal(handlerRan, false)
    stalled.restore!()
    t.strictSame(await sessionUser(), alice)
  })
}

t.test('a strategy that has timed out cannot reply', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  let res
  const { response } = await within(async (request, reply) => {
    await passport.authenticateRequest(scripted('slow', (self, request) => { res = request.res }), request, reply, { timeout: 1 })
    res.status(202).send('too late')
  })
  t.strictSame([response.statusCode, response.body], [200, 'handler'])
})
