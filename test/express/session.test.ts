import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { createApp, createClient, sessionPlugins } from '../support/app.js'

/** `run(work)` sends a request whose strategy does `work`; `read(key)` shows what a later request finds. */
async function setUp (t, plugin, sessionName = 'session') {
  const { app, passport } = await createApp(t, plugin, { authenticator: { sessionName }, session: { sessionName } })
  let work
  const strategy = { name: 'express', async authenticate (request) { await work(request); this.pass() } }
  app.get('/run', { preValidation: passport.authenticate(strategy) }, async () => 'done')
  app.get('/read/:key', async (request) => ({ value: request[sessionName].get(request.params.key) }))
  const client = createClient(app)
  return {
    run: (given) => { work = given; return client.get('/run') },
    read: async (key) => (await client.get(`/read/${key}`)).json().value
  }
}

for (const [plugin, sessionName] of [...sessionPlugins.map((plugin) => [plugin]), ['secure-session', 'vault']]) {
  t.test(`nested writes and deletes are saved (${plugin}, ${sessionName})`, async (t) => {
    const { run, read } = await setUp(t, plugin, sessionName)
    await run(({ session }) => { session.oauth = { state: 'first', used: [] } })
    await run(async (request) => { await nextTurn(); request.session.oauth.state = 'second' })
    await run(({ session }) => session.oauth.used.push('first'))
    t.strictSame(await read('oauth'), { state: 'second', used: ['first'] })

    await run(({ session, res }) => { delete session.oauth.used; res.send('a reply of its own') })
    t.strictSame(await read('oauth'), { state: 'second' })

    await run(({ session }) => t.ok('oauth' in session && Object.keys(session).includes('oauth')))
    await run(({ session }) => delete session.oauth)
    t.equal(await read('oauth'), undefined)
  })

  t.test(`save and regenerate call back (${plugin}, ${sessionName})`, async (t) => {
    const { run, read } = await setUp(t, plugin, sessionName)
    await run(({ session }) => new Promise((resolve) => { session.a = 1; session.save(resolve) }))
    t.equal(await read('a'), 1)
    await run(({ session }) => new Promise((resolve) => session.regenerate(resolve)))
    t.equal(await read('a'), undefined)
  })

  t.test(`logIn and logOut take a callback (${plugin}, ${sessionName})`, async (t) => {
    const { run, read } = await setUp(t, plugin, sessionName)
    const calledBack = async (call) => {
      let values
      await run((request) => new Promise((resolve) => call(request, (...given) => { values = given; resolve() })))
      return values
    }
    t.strictSame(await calledBack((request, done) => request.logIn({ id: 1 }, done)), [])
    t.equal(await read('passport'), 1)
    t.strictSame(await calledBack((request, done) => request.logIn({ id: 2 }, { session: false }, done)), [])
    t.match(await calledBack((request, done) => request.logIn({}, done)), [{ code: 'FPC_SERIALIZE_USER' }])
    t.equal(await read('passport'), 1)
    t.strictSame(await calledBack((request, done) => request.logout({}, done)), [])
    t.equal(await read('passport'), undefined)

    const response = await run((request) => request.logOut(() => { throw new Error('from the callback') }))
    t.has(response.json(), { statusCode: 500, message: 'from the callback' })
  })
}

t.test('reading from a secure session does not rewrite its cookie', async (t) => {
  const { run } = await setUp(t, 'secure-session')
  await run(({ session }) => { session.cart = { items: [] } })
  t.strictSame((await run(({ session }) => session.cart.items.length)).cookies, [])
})

t.test('the handler gets the real secure session back', async (t) => {
  const { app, passport } = await createApp(t, 'secure-session')
  const slow = { name: 'slow', async authenticate () { await nextTurn(); this.fail() } }
  app.get('/', async (request, reply) => {
    const real = request.session
    await Promise.all([1, 2].map(() => passport.authenticateRequest([slow, slow], request, reply)))
    return request.session === real
  })
  t.equal((await app.inject('/')).json(), true)
})
