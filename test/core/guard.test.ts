import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { claiming, createGuardedSite } from '../support/guarded.js'
import { acting, alice, badToken, goodToken } from '../support/site.js'

const unauthorized = { statusCode: 401, code: 'FPC_UNAUTHORIZED', error: 'Unauthorized', message: 'Authentication is required.' }
const slowReplies = (app) => app.addHook('onSend', async () => { await nextTurn(); await nextTurn() })

for (const plugin of sessionPlugins) {
  for (const phase of ['onRequest', 'preParsing', 'preValidation', 'preHandler']) {
    t.test(`${plugin}: by default a guard in ${phase} admits the session's user, loaded once, and nobody else`, async (t) => {
      let loads = 0
      const site = await createGuardedSite(t, plugin, { deserializers: [async (id) => { loads++; return { id } }] })
      site.route('/x', site.passport.guard(), phase)

      const refused = await site.client.get('/x', goodToken)
      t.strictSame([refused.json(), refused.headers['www-authenticate'], site.handled], [unauthorized, 'session', 0])
      await site.client.post('/login', alice)
      t.strictSame((await site.client.post('/x', { some: 'body' })).json(), { user: { id: 'alice' } })
      t.equal(loads, 1)
    })
  }

  t.test(`${plugin}: a guard sets the user and authInfo, and logs nobody in`, async (t) => {
    const { guarded, client, user } = await createGuardedSite(t, plugin)
    guarded({ strategies: ['session', 'bearer'] })
    t.strictSame((await client.get('/x', goodToken)).json(), { user: { id: 'robot' }, authInfo: { scope: 'read' } })
    t.equal(await user(), null)
  })

  t.test(`${plugin}: a session neither satisfies a token's guard nor replaces its user`, async (t) => {
    const { route, guarded, passport, client } = await createGuardedSite(t, plugin)
    guarded({ strategies: 'bearer' })
    route('/late', passport.guard({ strategies: 'bearer' }), 'preHandler')
    await client.post('/login', alice)
    t.equal((await client.get('/late')).statusCode, 401)
    t.equal((await client.get('/x', goodToken)).json().user.id, 'robot')
  })

  t.test(`${plugin}: an optional guard's guest stays a guest, although the session has a user`, async (t) => {
    const { route, passport, client } = await createGuardedSite(t, plugin)
    const guard = passport.guard({ strategies: 'bearer', roles: ['admin'], optional: true })
    route('/early', guard, 'onRequest')
    route('/late', guard, 'preHandler')
    await client.post('/login', alice)
    for (const url of ['/early', '/late']) t.strictSame((await client.get(url)).json(), { user: null }, url)
  })

  t.test(`${plugin}: redirectTo sends a guest to log in, and the login brings them back`, async (t) => {
    const site = await createGuardedSite(t, plugin, { before: slowReplies })
    site.guarded({ strategies: 'session', redirectTo: '/entrée' })
    site.route('/enter', site.passport.authenticate('local', { successReturnToOrRedirect: '/' }))

    const response = await site.client.get('/x?page=2')
    t.strictSame([response.statusCode, response.headers.location, site.handled], [302, '/entr%C3%A9e', 0])
    t.equal((await site.client.post('/enter', alice)).headers.location, '/x?page=2')
    t.equal((await site.client.get('/x?page=2')).statusCode, 200)
  })
}

t.test('redirectTo remembers only a page on this site', async (t) => {
  const { guarded, client, stored } = await createGuardedSite(t, 'secure-session')
  guarded({ redirectTo: '/login' }, '/*')
  const responses = [
    await client.post('/form', {}),
    await client.get('/avatar.png', { 'sec-fetch-dest': 'image' }),
    await client.get('http://localhost//elsewhere.example/'),
    await client.get('/%2felsewhere.example/'),
    await client.get(`/${'a'.repeat(3000)}`)
  ]
  t.strictSame(responses.map(({ statusCode }) => statusCode), [302, 302, 302, 302, 302])
  t.equal(await stored('returnTo'), undefined)
  await client.get('/page', { 'sec-fetch-dest': 'document' })
  t.equal(await stored('returnTo'), '/page')
})

t.test('redirectTo needs no session, and does not apply to a user who lacks a role', async (t) => {
  const { guarded, statusAs } = await createGuardedSite(t)
  guarded({ redirectTo: '/login', roles: ['admin'] })
  t.strictSame([await statusAs(undefined), await statusAs({ id: 1 })], [302, 403])
})

t.test('a 401 carries every strategy\'s challenge, or else their names', async (t) => {
  const { guarded, client } = await createGuardedSite(t)
  guarded({ strategies: ['session', 'claim', 'bearer'] })
  guarded({ strategies: ['local', acting((actions) => actions.pass(), 'not a token')] }, '/silent')
  t.strictSame((await client.get('/x', badToken)).headers['www-authenticate'], ['Claim', 'Bearer realm="Users", error="invalid_token"'])
  t.strictSame((await client.get('/silent')).headers['www-authenticate'], ['local', 'custom'])
})

t.test('no decision short of a user lets the handler run', async (t) => {
  const decisions = {
    pass: [401, (actions) => actions.pass()],
    'fail-with-200': [401, (actions) => actions.fail(200)],
    'fail-with-400': [401, (actions) => actions.fail({ message: 'No' }, 400)],
    'empty-success': [500, (actions) => actions.success(null)],
    'empty-error': [500, (actions) => actions.error(undefined)],
    redirect: [303, (actions) => actions.redirect('/provider', 303)],
    reply: [202, (actions, request) => { request.res.statusCode = 202; request.res.end('a form') }],
    hang: [504, () => {}]
  }
  const site = await createGuardedSite(t, 'none', { before: slowReplies })
  for (const [name, [, act]] of Object.entries(decisions)) site.guarded({ strategies: acting(act), timeout: 5 }, `/${name}`)
  for (const [name, [status]] of Object.entries(decisions)) t.equal((await site.client.get(`/${name}`)).statusCode, status, name)
  t.equal(site.handled, 0)
})

t.test('an optional guard admits a guest and bad credentials as null, and still applies its rules to a user', async (t) => {
  const { app, passport, client } = await createGuardedSite(t)
  const onRequest = passport.guard({ strategies: ['claim', 'bearer'], optional: true, roles: ['admin'] })
  app.get('/x', { onRequest }, async ({ user }) => ({ user }))
  for (const headers of [{}, badToken]) {
    const response = await client.get('/x', headers)
    t.strictSame([response.json(), response.headers['www-authenticate']], [{ user: null }, undefined])
  }
  t.equal((await client.get('/x', claiming({ role: 'admin' }))).json().user.role, 'admin')
  t.equal((await client.get('/x', claiming({ role: 'reader' }))).statusCode, 403)
})

for (const options of [{}, { optional: true }, { redirectTo: '/login' }]) {
  t.test(`with ${JSON.stringify(options)}, a strategy's error halts the chain and keeps only its status`, async (t) => {
    const site = await createGuardedSite(t)
    const error = Object.assign(new Error('select * from tokens'), { statusCode: 503, code: 'DB_DOWN', headers: { 'x-query': 'select' } })
    site.guarded({ strategies: [acting(async () => { throw error }), 'bearer'], ...options })
    const response = await site.client.get('/x', goodToken)
    t.strictSame(response.json(), { statusCode: 503, code: 'FPC_AUTHENTICATION_FAILED', error: 'Service Unavailable', message: 'Authentication could not be completed.' })
    t.strictSame([response.headers['x-query'], site.handled], [undefined, 0])
  })
}

t.test('refusals and errors reach the application\'s error handler, with no user on the request', async (t) => {
  const { app, guarded, passport, client } = await createGuardedSite(t)
  app.setErrorHandler((error, request, reply) => reply.code(418).send([error.code, error.statusCode, error.cause?.message, request.user]))
  passport.registerAuthInfoTransformer(async () => { throw new Error('no such client') })
  guarded({ roles: ['admin'] })
  t.strictSame((await client.get('/x')).json(), ['FPC_UNAUTHORIZED', 401, null, null])
  t.strictSame((await client.get('/x', claiming({}))).json(), ['FPC_FORBIDDEN', 403, null, null])
  t.strictSame((await client.get('/x', claiming({ role: 'admin' }))).json(), ['FPC_AUTHENTICATION_FAILED', 500, 'no such client', null])
})

t.test('in onRequest, a refused upload is never parsed', async (t) => {
  const { app, guarded, client } = await createGuardedSite(t)
  let parsed = 0
  app.addContentTypeParser('image/png', { parseAs: 'buffer' }, async () => ++parsed)
  guarded()
  const upload = (headers) => client.post('/x', Buffer.alloc(1000), { 'content-type': 'image/png', ...headers })
  t.strictSame([(await upload({})).statusCode, parsed], [401, 0])
  t.strictSame([(await upload(claiming({}))).statusCode, parsed], [200, 1])
})

t.test('a guard writes to the Authenticator\'s userProperty', async (t) => {
  const { app, passport, client } = await createGuardedSite(t, 'none', { authenticator: { userProperty: 'member' } })
  app.get('/x', { onRequest: passport.guard({ strategies: 'bearer' }) }, async ({ member, user }) => ({ member, user }))
  t.strictSame((await client.get('/x', goodToken)).json(), { member: { id: 'robot' } })
})

t.test('without initialize(), a guard refuses with a coded error', async (t) => {
  const app = Fastify().get('/', { onRequest: new Authenticator().guard({ optional: true }) }, async () => 'in')
  t.match((await app.inject('/')).json(), { statusCode: 500, code: 'FPC_NOT_INITIALIZED' })
})
