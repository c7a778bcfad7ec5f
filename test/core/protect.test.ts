import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { createApp, createClient, sessionPlugins } from '../support/app.js'
import { alice, goodToken, useStrategies, whoAmI } from '../support/site.js'

const open = { config: { public: true } }

async function setUp (t, plugin = 'none') {
  const { app, passport } = await createApp(t, plugin)
  useStrategies(passport)
  const statuses = (urls, headers = {}) => Promise.all(urls.map(async (url) => (await app.inject({ url, headers })).statusCode))
  return { app, passport, statuses }
}

t.test('protect guards its scope, whenever a route was added, and no other scope', async (t) => {
  const { app, passport, statuses } = await setUp(t)
  app.get('/outside', whoAmI)
  app.register(async (scope) => {
    scope.get('/before', whoAmI)
    await scope.register(async (child) => { child.get('/earlier-child', whoAmI) })
    await scope.register(passport.protect({ strategies: 'bearer' }))
    scope.get('/after', whoAmI)
    scope.register(async (child) => { child.get('/later-child', whoAmI) })
  })
  app.register(async (sibling) => { sibling.get('/sibling', whoAmI) })

  const inside = ['/before', '/earlier-child', '/after', '/later-child']
  t.strictSame(await statuses(inside), [401, 401, 401, 401])
  t.strictSame(await statuses(inside, goodToken), [200, 200, 200, 200])
  t.strictSame(await statuses(['/outside', '/sibling']), [200, 200])
  t.equal((await app.inject({ method: 'HEAD', url: '/after' })).statusCode, 401)
})

t.test('only public: true on the matched route exempts it, whatever the URL looks like', async (t) => {
  const { app, passport, statuses } = await setUp(t)
  await app.register(passport.protect({ strategies: 'bearer' }))
  app.get('/health', open, whoAmI)
  app.post('/health', whoAmI)
  app.get('/health/:detail', whoAmI)
  app.get('/admin', whoAmI)
  app.get('/truthy', { config: { public: 'false' } }, whoAmI)

  t.strictSame(await statuses(['/health', '/h%65alth', '/health?x=1']), [200, 200, 200])
  t.strictSame(await statuses(['/%61dmin', '/admin?/health', '/health/..%2fadmin', '/admin?public=true', '/truthy']), [401, 401, 401, 401, 401])
  t.equal((await app.inject({ method: 'POST', url: '/health' })).statusCode, 401)
})

t.test('a route\'s own guard applies on top of protect, and on a public route', async (t) => {
  const { app, passport, statuses } = await setUp(t)
  await app.register(passport.protect({ strategies: 'bearer' }))
  const onRequest = passport.guard({ strategies: 'bearer', scopes: ['write'] })
  app.get('/private', { onRequest }, whoAmI)
  app.get('/public', { ...open, onRequest }, whoAmI)
  t.strictSame(await statuses(['/private', '/public']), [401, 401])
  t.strictSame(await statuses(['/private', '/public'], goodToken), [403, 403])
})

t.test('at the root, protect hides which routes exist', async (t) => {
  const { app, passport, statuses } = await setUp(t)
  await app.register(passport.protect({ strategies: 'bearer' }))
  t.strictSame([await statuses(['/nothing']), await statuses(['/nothing'], goodToken)], [[401], [404]])
})

t.test('under a prefix, protect guards the 404s of a scope with its own not-found handler', async (t) => {
  const { app, passport, statuses } = await setUp(t)
  for (const prefix of ['/own', '/inherited']) {
    app.register(async (scope) => {
      await scope.register(passport.protect({ strategies: 'bearer' }))
      if (prefix === '/own') scope.setNotFoundHandler((request, reply) => reply.code(404).send())
    }, { prefix })
  }
  t.strictSame(await statuses(['/own/nothing', '/inherited/nothing', '/nothing']), [401, 404, 404])
})

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: protect redirects without running the handler, and a public route still knows its user`, async (t) => {
    const { app, passport } = await setUp(t, plugin)
    let handled = 0
    app.addHook('onSend', async () => { await nextTurn() })
    await app.register(passport.protect({ redirectTo: '/login' }))
    app.post('/login', { ...open, preValidation: passport.authenticate('local', { successReturnToOrRedirect: '/' }) }, whoAmI)
    app.get('/', open, whoAmI)
    app.get('/account', async () => ++handled)

    const client = createClient(app)
    t.equal((await client.get('/account')).headers.location, '/login')
    t.equal((await client.post('/login', alice)).headers.location, '/account')
    t.equal((await client.get('/account')).body, '1')
    t.equal((await client.get('/')).json().user.id, 'alice')
  })
}

t.test('protect before initialize() stops the start-up', async (t) => {
  const passport = new Authenticator()
  await t.rejects(Fastify().register(passport.protect()).register(passport.initialize()).ready(), { code: 'FPC_NOT_INITIALIZED' })
})
