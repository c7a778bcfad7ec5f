import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { createApp } from '../support/app.js'
import { acting } from '../support/site.js'

const handler = async () => 'in'

const mistakes = {
  FPC_UNKNOWN_OPTION: [{ role: 'admin' }, { scope: ['read'] }, { strategy: 'jwt' }],
  FPC_MISSING_OPTIONS: ['jwt', ['jwt'], null],
  FPC_NO_STRATEGIES: [{ strategies: [] }],
  FPC_INVALID_STRATEGY: [{ strategies: [undefined] }, { strategies: {} }],
  FPC_INVALID_OPTION: [
    { roles: 'admin' }, { roles: [] }, { roles: [''] }, { roles: [undefined] }, { roles: null },
    { scopes: 'read' }, { scopes: [] }, { scopes: ['read write'] }, { scopes: ['a"b'] },
    { allow: true }, { optional: 'false' }, { redirectTo: '' }, { redirectTo: '/login', optional: true }, { timeout: -1 }
  ]
}

for (const method of ['guard', 'protect']) {
  t.test(`${method}() refuses a mistake in its options at once`, async (t) => {
    for (const [code, list] of Object.entries(mistakes)) {
      for (const options of list) t.throws(() => new Authenticator()[method](options), { code }, JSON.stringify(options))
    }
  })
}

const placements = {
  'a route\'s hook': (app, guard) => app.get('/', { preHandler: guard }, handler),
  'a list of hooks': (app, guard) => app.get('/', { onRequest: [async () => {}, guard] }, handler),
  'a scope\'s hook': (app, guard) => app.register(async (child) => { child.get('/', handler).addHook('onRequest', guard) }),
  'a parent scope\'s hook': (app, guard) => app.addHook('preValidation', guard).register(async (child) => { child.get('/', handler) })
}

for (const [name, place] of Object.entries(placements)) {
  t.test(`an unknown strategy in ${name} stops the start-up`, async (t) => {
    const { app, passport } = await createApp(t, 'none')
    place(app, passport.guard({ strategies: ['session', 'jtw'] }))
    await t.rejects(app.ready(), { code: 'FPC_UNKNOWN_STRATEGY', message: /jtw/ })
  })
}

t.test('an unknown strategy in protect() stops the start-up, even if no plugin was awaited', async (t) => {
  const passport = new Authenticator()
  const app = Fastify().register(passport.initialize()).register(passport.protect({ strategies: 'jtw' })).get('/', handler)
  await t.rejects(app.ready(), { code: 'FPC_UNKNOWN_STRATEGY' })
})

t.test('a route declared before initialize() has loaded fails closed on an unknown strategy', async (t) => {
  const passport = new Authenticator()
  const app = Fastify().register(passport.initialize()).get('/', { onRequest: passport.guard({ strategies: 'jtw', optional: true }) }, handler)
  t.match((await app.inject('/')).json(), { statusCode: 500, code: 'FPC_UNKNOWN_STRATEGY' })
})

t.test('a strategy may be registered after its guard is made', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  app.get('/', { onRequest: passport.guard({ strategies: 'late' }) }, handler)
  passport.use(acting((actions) => actions.success({}), 'late'))
  t.equal((await app.inject('/')).body, 'in')
})
