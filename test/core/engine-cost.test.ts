import { createHook } from 'node:async_hooks'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { createClient, registerSession, sessionPlugins } from '../support/app.js'
import { alice, createStrategyApp, scripted, withKey } from '../support/strategies.js'

/** Collects the asynchronous resources of one type that are made until `stop()`. */
function collect (wanted) {
  const made: any[] = []
  const hook = createHook({ init (id, type, trigger, resource) { if (type === wanted) made.push(resource) } }).enable()
  return { stop () { hook.disable(); return made } }
}

t.test('only a strategy that has to wait gets a timer', async (t) => {
  const { passport, within } = await createStrategyApp(t)
  const refuses = scripted('refuses', (self) => self.fail())
  const refusesInAsyncMethod = scripted('async', async (self) => self.fail())
  const refusesAfterPromise = scripted('promise', (self) => queueMicrotask(self.fail))
  const waits = scripted('waits', (self) => setImmediate(() => setImmediate(self.fail)))
  const fronts = {
    authenticateRequest: (chain, options, request, reply) => passport.authenticateRequest(chain, request, reply, options),
    authenticate: (chain, options, request, reply) => passport.authenticate(chain, options)(request, reply)
  }

  for (const [name, front] of Object.entries(fronts)) {
    const countTimers = async (chain, options = {}) => {
      const { result, context } = await within(async (request, reply) => {
        const timers = collect('Timeout')
        await front([...chain, 'api-key'], options, request, reply)
        return timers.stop().length
      }, withKey('key-alice'))
      t.equal(context.outcome, 'authenticated')
      return result
    }
    t.equal(await countTimers([refuses, refusesInAsyncMethod]), 0, `${name}: none for decisions made at once`)
    t.equal(await countTimers([refusesAfterPromise]), 0, `${name}: none for a wait on promises alone`)
    t.equal(await countTimers([waits, refuses, waits]), 2, `${name}: one for each wait`)
    t.equal(await countTimers([waits], { timeout: 0 }), 0, `${name}: none with the time-out off`)
  }
})

for (const plugin of [...sessionPlugins, 'none']) {
  t.test(`the session hook makes no promise for an anonymous request, on ${plugin}`, async (t) => {
    const app = Fastify()
    t.teardown(() => app.close())
    const passport = new Authenticator()
    passport.registerUserSerializer(async () => alice.id)
    passport.registerUserDeserializer(async () => alice)
    let promises, count
    await registerSession(app, plugin)
    await app.register(passport.initialize())
    app.addHook('preValidation', (request, reply, done) => { promises = collect('PROMISE'); done() })
    await app.register(passport.secureSession())
    app.addHook('preValidation', (request, reply, done) => { count = promises.stop().length; done() })
    app.get('/', async () => ({ count }))
    app.get('/login', async (request) => { await request.logIn(alice); return 'in' })

    const client = createClient(app)
    t.equal((await client.get('/')).json().count, 0)
    if (plugin === 'none') return
    await client.get('/login')
    t.ok((await client.get('/')).json().count > 0, 'the count does see the promises of a logged-in request')
  })
}
