import { Authenticator, SessionStrategy } from 'fastify-passport-control'
import t from 'tap'
import { sessionPlugins, slowStore } from '../support/app.js'
import { alice, createSite, goodToken } from '../support/site.js'

function countingDeserializer () {
  const loads = []
  return { loads, deserializers: [async (id) => { loads.push(id); return { id } }] }
}

for (const plugin of sessionPlugins) {
  for (const thrown of [new Error('down'), undefined, { reason: 'down' }]) {
    t.test(`${plugin}: a deserializer that throws ${thrown} once costs one request and not the login`, async (t) => {
      const outages = [thrown]
      const site = await createSite(t, plugin, { deserializers: [(id) => { if (outages.length > 0) throw outages.pop(); return { id } }] })
      site.route('/x', [])
      await site.client.post('/login', alice)
      t.equal((await site.client.get('/x')).statusCode, 500)
      t.equal(site.handled, 0)
      t.strictSame(await site.user(), { id: 'alice' })
    })
  }

  t.test(`${plugin}: a deserializer that hangs once times out and keeps the login`, async (t) => {
    const answers = [new Promise(() => {})]
    const { client, user } = await createSite(t, plugin, { sessionHook: { timeout: 10 }, deserializers: [(id) => answers.pop() ?? { id }] })
    await client.post('/login', alice)
    t.equal((await client.get('/me')).statusCode, 504)
    t.strictSame(await user(), { id: 'alice' })
  })

  for (const phase of ['onRequest', 'preParsing', 'preValidation', 'preHandler']) {
    t.test(`${plugin}: a token's user from ${phase} wins over the cookie's`, async (t) => {
      const { route, passport, client, user } = await createSite(t, plugin)
      route('/x', passport.authenticate('bearer', { session: false }), phase)
      await client.post('/login', alice)
      t.strictSame((await client.get('/x', goodToken)).json().user, { id: 'robot' })
      t.equal((await client.get('/x')).statusCode, 401, 'the cookie is no token')
      t.strictSame(await user(), { id: 'alice' })
    })
  }

  t.test(`${plugin}: the user is deserialized once, however many ask`, async (t) => {
    const { loads, deserializers } = countingDeserializer()
    const { route, passport, client } = await createSite(t, plugin, { deserializers })
    route('/x', [passport.authenticate('session'), (request, reply) => passport.authenticateRequest('session', request, reply)])
    await client.post('/login', alice)
    t.strictSame((await client.get('/x')).json().user, { id: 'alice' })
    t.strictSame(loads, ['alice'])
  })

  t.test(`${plugin}: a subclass of SessionStrategy has its say, with and without a login`, async (t) => {
    class Picky extends SessionStrategy {
      authenticate (request) {
        if (request.headers['x-blocked']) this.fail(423)
        else super.authenticate(request)
      }
    }
    const { passport, client, user } = await createSite(t, plugin)
    passport.use(new Picky(async (id) => ({ id, picky: true })))
    t.equal((await client.get('/me', { 'x-blocked': '1' })).statusCode, 423)
    await client.post('/login', alice)
    t.equal((await client.get('/me', { 'x-blocked': '1' })).statusCode, 423)
    t.strictSame(await user(), { id: 'alice', picky: true })
  })

  t.test(`${plugin}: skip leaves the user unloaded and logged in`, async (t) => {
    const { loads, deserializers } = countingDeserializer()
    const skip = (request) => request.url.startsWith('/static/')
    const { route, passport, client, user } = await createSite(t, plugin, { deserializers, sessionHook: { skip } })
    route('/static/open', [])
    route('/static/private', passport.authenticate('session'))
    await client.post('/login', alice)
    t.equal((await client.get('/static/open')).json().user, null)
    t.strictSame(loads, [])
    t.strictSame((await client.get('/static/private')).json().user, { id: 'alice' }, 'a route can still ask')
    t.strictSame(await user(), { id: 'alice' })
  })

  t.test(`${plugin}: a skip that throws gives an error reply`, async (t) => {
    const { client } = await createSite(t, plugin, { sessionHook: { skip: () => { throw new Error('broken') } } })
    t.match((await client.get('/me')).json(), { statusCode: 500, message: 'broken' })
  })
}

t.test('session: a store that is down once costs one request and not the login', async (t) => {
  const store = slowStore()
  const { get } = store
  const { client, user } = await createSite(t, 'session', { session: { store } })
  await client.post('/login', alice)
  store.get = (id, done) => setImmediate(done, new Error('down'))
  t.equal((await client.get('/me')).statusCode, 500)
  store.get = get
  t.strictSame(await user(), { id: 'alice' })
})

t.test('among requests that arrive together, each that hangs times out and each other gets its own user', async (t) => {
  const hangs = (id) => id % 3 === 1
  const after = async (hops, value) => hops === 0 ? value : await after(hops - 1, await value)
  const { app, route } = await createSite(t, 'secure-session', {
    sessionHook: { timeout: 20 }, deserializers: [(id) => hangs(id) ? new Promise(() => {}) : after(20 + id * 7 % 11, { id })]
  })
  route('/x', [])
  await app.ready()
  const ids = Array.from({ length: 30 }, (_, id) => id)
  const replies = await Promise.all(ids.map((id) => app.inject({ url: '/x', cookies: { session: app.encodeSecureSession(app.createSecureSession({ passport: id })) } })))
  t.strictSame(replies.map((reply) => reply.json().user?.id ?? reply.statusCode), ids.map((id) => hangs(id) ? 504 : id))
})

t.test('skip must be a function', async (t) => {
  t.throws(() => new Authenticator().secureSession({ skip: '/static' }), { code: 'FPC_INVALID_OPTION', message: /"skip"/ })
})
