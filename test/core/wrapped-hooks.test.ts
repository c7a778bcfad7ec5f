// Tracers replace hooks with wrappers, in an onRoute hook or by patching addHook.
import rateLimit from '@fastify/rate-limit'
import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import { apiKeyStrategy, Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { captureHints } from '../support/warnings.js'

const ok = async () => 'ok'
const wrap = (hook) => function traced (this: unknown, ...given) { return hook.apply(this, given) }
const tracers = {
  'a new list': (route) => { route.onRequest = [route.onRequest ?? []].flat().map(wrap) },
  'the same list': (route) => {
    if (typeof route.onRequest === 'function') route.onRequest = wrap(route.onRequest)
    else route.onRequest?.forEach((hook, index, hooks) => { hooks[index] = wrap(hook) })
  }
}

function create (t) {
  const { hints, server } = captureHints()
  const app = Fastify(server)
  t.teardown(() => app.close())
  const passport = new Authenticator().use(apiKeyStrategy({ verify: (key) => key === 'good' ? { id: key } : null }))
  async function statusesOf (keys, url = '/', method: any = 'GET') {
    const statuses: number[] = []
    for (const key of keys) statuses.push((await app.inject({ url, method, headers: { 'x-api-key': key } })).statusCode)
    return statuses
  }
  return { app, passport, hints, statusesOf, guard: passport.guard({ strategies: 'api-key' }) }
}

const ORDERS = [
  'limiter tracer passport', 'limiter passport tracer', 'passport limiter tracer',
  'passport tracer limiter', 'tracer limiter passport', 'tracer passport limiter'
]
for (const [name, tracer] of Object.entries(tracers)) {
  for (const order of ORDERS) {
    t.test(`wrong keys are counted and the guard is described: ${name}, ${order}`, async (t) => {
      const { app, passport, guard, statusesOf, hints } = create(t)
      await app.register(swagger, { openapi: {} })
      const steps = {
        limiter: () => app.register(rateLimit, { max: 2 }),
        passport: () => app.register(passport.initialize()),
        tracer: () => { app.addHook('onRoute', tracer) }
      }
      for (const step of order.split(' ')) await steps[step]()
      app.get('/', { onRequest: guard }, ok)
      app.get('/own', { onRequest: [guard], config: { rateLimit: { max: 3 } } }, ok)
      app.get('/head', { onRequest: [guard], config: { rateLimit: { max: 1 } } }, ok)
      app.get('/none', { onRequest: guard, config: { rateLimit: false } }, ok)

      t.strictSame(await statusesOf(['bad', 'bad', 'bad', 'good']), [401, 401, 429, 429])
      t.strictSame(await statusesOf(['good', 'bad', 'good', 'good'], '/own'), [200, 401, 200, 429])
      t.strictSame(await statusesOf(['bad', 'good'], '/head', 'HEAD'), [401, 429])
      t.strictSame(await statusesOf(['bad', 'bad', 'bad', 'good'], '/none'), [401, 401, 401, 200])
      t.strictSame(app.swagger().paths['/'].get.security, [{ 'api-key': [] }])
      t.strictSame(hints(), [])
    })
  }
}

t.test('a wrapped guard\'s unknown strategy is named at start-up', async (t) => {
  const { app, passport } = create(t)
  app.addHook('onRoute', tracers['a new list'])
  await app.register(passport.initialize())
  app.get('/', { onRequest: passport.guard({ strategies: 'mistyped' }) }, ok)
  await t.rejects(async () => { await app.ready() }, /mistyped/)
})

t.test('a guard that an onRoute hook removes is not described', async (t) => {
  const { app, passport, guard } = create(t)
  await app.register(swagger, { openapi: {} })
  await app.register(passport.initialize())
  app.addHook('onRoute', (route) => { route.onRequest = [] })
  app.get('/', { onRequest: guard }, ok)
  await app.ready()
  t.equal(app.swagger().paths['/'].get.security, undefined)
})

t.test('protect() is described although addHook wraps it, in its own scope only', async (t) => {
  const { app, passport } = create(t)
  await app.register(swagger, { openapi: {} })
  await app.register(passport.initialize())
  await app.register(async (api: any) => {
    const { addHook } = api
    api.addHook = function (name, hook) { return addHook.call(this, name, name === 'onRequest' ? wrap(hook) : hook) }
    await api.register(passport.protect({ strategies: 'api-key' }))
    await api.register(async (child) => { child.get('/inside', ok) })
    api.get('/public', { config: { public: true } }, ok)
  })
  app.get('/outside', ok)
  await app.ready()
  t.strictSame(['/inside', '/public', '/outside'].map((path) => app.swagger().paths[path].get.security),
    [[{ 'api-key': [] }], undefined, undefined])
})

t.test('a limiter that was wrapped by hand is named once for each route, if it follows the guard', async (t) => {
  const { app, passport, guard, statusesOf, hints } = create(t)
  await app.register(rateLimit, { global: false })
  await app.register(passport.initialize())
  app.get('/before', { onRequest: [wrap(app.rateLimit()), guard] }, ok)
  app.get('/unlimited', { onRequest: guard }, ok)
  app.get('/guard', { onRequest: [guard, wrap(app.rateLimit())] }, ok)
  app.get('/authenticate', { onRequest: [passport.authenticate('api-key'), wrap(app.rateLimit())] }, ok)

  for (const [url, warnings] of Object.entries({ '/before': 0, '/unlimited': 0, '/guard': 1, '/authenticate': 2 })) {
    t.strictSame(await statusesOf(['good', 'good'], url), [200, 200])
    t.strictSame(hints().map(({ code }) => code), Array(warnings).fill('FPC_WARN_UNCOUNTED'), url)
  }
})
