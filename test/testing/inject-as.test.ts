import { Authenticator } from 'fastify-passport-control'
import { injectAs } from 'fastify-passport-control/testing'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { createGuardedSite } from '../support/guarded.js'
import { goodToken } from '../support/site.js'

const admin = { id: 1, role: 'admin' }
const reader = { id: 2, role: 'reader' }

for (const plugin of [...sessionPlugins, 'none']) {
  t.test(`${plugin}: the user reaches every front, and the next request is a guest's`, async (t) => {
    const { app, route, passport } = await createGuardedSite(t, plugin)
    route('/guard', passport.guard(), 'onRequest')
    route('/token', passport.guard({ strategies: 'bearer' }), 'preHandler')
    route('/hook', passport.authenticate('bearer', { session: false }))
    app.get('/call', (request, reply) => passport.authenticateRequest('bearer', request, reply))
    app.register(async (scope) => { scope.register(passport.protect()).get('/protected', async ({ user }) => ({ user })) })

    for (const url of ['/guard', '/token', '/hook', '/call', '/protected', '/me']) {
      const response = await injectAs(app, admin, url)
      t.strictSame(response.json().user, admin, url)
      const cookies = Object.fromEntries(response.cookies.map(({ name, value }) => [name, value]))
      t.equal((await app.inject({ url: '/guard', cookies })).statusCode, 401)
    }
  })
}

t.test('roles, scopes, allow and policies still apply', async (t) => {
  const { app, guarded, passport } = await createGuardedSite(t)
  passport.addPolicy(({ user }) => !user.banned)
  guarded({ roles: ['admin'], scopes: ['write'], allow: (user) => user.id === 1 })
  const statusAs = async (user, scope) => (await injectAs(app, user, '/x', { info: { scope } })).statusCode
  t.equal(await statusAs(admin, 'write'), 200)
  t.equal(await statusAs({ ...admin, role: 'reader' }, 'write'), 403)
  t.equal(await statusAs(admin, 'read'), 403)
  t.equal(await statusAs({ ...admin, id: 3 }, 'write'), 403)
  t.equal(await statusAs({ ...admin, banned: true }, 'write'), 403)
})

t.test('with a strategy named, the others run as usual', async (t) => {
  const { app, guarded } = await createGuardedSite(t, 'secure-session')
  guarded({ strategies: ['bearer', 'claim'] })
  t.strictSame((await injectAs(app, admin, '/x', { strategy: 'claim' })).json().user, admin)
  t.equal((await injectAs(app, admin, { url: '/x', headers: goodToken }, { strategy: 'claim' })).json().user.id, 'robot')
  t.equal((await injectAs(app, admin, '/x', { strategy: 'session' })).statusCode, 401)
  t.equal((await injectAs(app, admin, '/me', { strategy: 'claim' })).json().user, null)
})

t.test('with an Authenticator named, no other sees the user', async (t) => {
  const { app, route, guarded, passport } = await createGuardedSite(t)
  guarded()
  route('/staff', new Authenticator().guard(), 'onRequest')
  t.equal((await injectAs(app, admin, '/x', { passport })).statusCode, 200)
  t.equal((await injectAs(app, admin, '/staff', { passport })).statusCode, 401)
})

t.test('the method, body, query, headers and cookies arrive as with inject', async (t) => {
  const { app, passport } = await createGuardedSite(t, 'session')
  app.put('/echo', { onRequest: passport.guard() }, async ({ body, query, headers, cookies, ip }) => ({ body, query, headers, cookies, ip }))
  app.put('/open', async ({ body, query, headers, cookies, ip }) => ({ body, query, headers, cookies, ip }))
  const request = { method: 'PUT', payload: { title: 'x' }, query: { a: '1' }, headers: { 'x-b': '2' }, cookies: { c: '3' } }
  const echoed = (await injectAs(app, admin, { ...request, url: '/echo' })).json()
  t.strictSame(echoed.body, { title: 'x' })
  t.strictSame(echoed, (await app.inject({ ...request, url: '/open' })).json(), 'no header or cookie carries the user')
})

t.test('overlapping requests keep their own users, and one over the network has none', async (t) => {
  const { app, passport } = await createGuardedSite(t)
  const waiting = []
  const meet = () => new Promise((resolve) => { if (waiting.push(resolve) === 4) waiting.forEach((go) => go()) })
  app.get('/x', { onRequest: [meet, passport.guard({ optional: true })] }, async ({ user }) => ({ user }))
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  const responses = await Promise.all([injectAs(app, admin, '/x'), app.inject('/x'), injectAs(app, reader, '/x'), fetch(`${origin}/x`)])
  t.strictSame(await Promise.all(responses.map(async (response) => (await response.json()).user)), [admin, null, reader, null])
})

t.test('mistakes are refused', async (t) => {
  const { app } = await createGuardedSite(t)
  await t.rejects(injectAs(app, undefined, '/me'), { code: 'FPC_MISSING_USER' })
  await t.rejects(injectAs(app, admin, '/me', { scope: 'read' }), { code: 'FPC_UNKNOWN_OPTION' })
})
