import flash from '@fastify/flash'
import jwt from '@fastify/jwt'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { registerSession, sessionPlugins } from '../support/app.js'
import { alice, bob, createSite, useStrategies, whoAmI, wrongPassword } from '../support/site.js'

async function addAdmins (scope) {
  const admins = new Authenticator({ key: 'admin', userProperty: 'admin' })
  admins.registerUserSerializer(async (user) => `admin:${user.id}`)
  admins.registerUserDeserializer(async (id) => ({ id }))
  useStrategies(admins)
  await scope.register(admins.initialize())
  await scope.register(admins.secureSession())
  scope.get('/both', async (request) => [request.user?.id ?? null, request.admin?.id ?? null])
  return admins
}

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: @fastify/jwt registered first`, async (t) => {
    const { app, route, client, user } = await createSite(t, plugin, { before: (app) => app.register(jwt, { secret: 's'.repeat(32) }) })
    route('/x', (request) => request.jwtVerify(), 'onRequest')
    await client.post('/login', alice)
    t.strictSame(await user(), { id: 'alice' })
    t.equal((await client.get('/x', { authorization: `Bearer ${app.jwt.sign({ id: 'robot' })}` })).json().user.id, 'robot')
  })

  t.test(`${plugin}: @fastify/flash registered first`, async (t) => {
    const { route, passport, client } = await createSite(t, 'none', {
      before: async (app) => {
        await registerSession(app, plugin)
        await app.register(flash)
      }
    })
    route('/x', passport.authenticate('local', { failureFlash: true }))
    await client.post('/x', wrongPassword)
    t.strictSame((await client.get('/flash')).json(), { error: ['Wrong password'] })
  })

  const logins = {
    'its hook': (admins) => admins.authenticate('local'),
    'logIn() in its callback': (admins) => admins.authenticate('local', (request, reply, _error, user) => request.logIn(user)),
    authenticateRequest: (admins) => (request, reply) => admins.authenticateRequest('local', request, reply, { session: true })
  }
  for (const [name, createHook] of Object.entries(logins)) {
    t.test(`${plugin}: a second Authenticator in the scope logs in through ${name}`, async (t) => {
      const { app, route, client, stored } = await createSite(t, plugin)
      route('/admin', createHook(await addAdmins(app)))
      t.equal((await client.post('/admin', bob)).json().user, null)
      t.strictSame((await client.get('/both')).json(), [null, 'admin:bob'])
      t.equal(await stored('passport'), undefined)
    })
  }

  for (const [authenticator, expected] of [[{}, ['alice', null]], [{ clearSessionIgnoreFields: ['admin'] }, ['alice', 'admin:bob']]]) {
    t.test(`${plugin}: another Authenticator's login after one with ${JSON.stringify(authenticator)}`, async (t) => {
      const { app, route, client } = await createSite(t, plugin, { authenticator })
      route('/admin', (await addAdmins(app)).authenticate('local'))
      await client.post('/admin', bob)
      await client.post('/login', alice)
      t.strictSame((await client.get('/both')).json(), expected)
    })
  }

  t.test(`${plugin}: one Authenticator's login does not satisfy the other`, async (t) => {
    const { app, route, client } = await createSite(t, plugin)
    route('/x', (await addAdmins(app)).authenticate(['session', 'bearer']))
    await client.post('/login', alice)
    t.equal((await client.get('/x')).statusCode, 401)
  })

  t.test(`${plugin}: an Authenticator in a child scope owns the request methods there`, async (t) => {
    const { app, client } = await createSite(t, plugin)
    await app.register(async (scope) => {
      await addAdmins(scope)
      scope.get('/is', async (request) => request.isAuthenticated())
      scope.post('/admin', (request) => request.logIn({ id: 'bob' }).then(() => whoAmI(request)))
    })
    await client.post('/login', alice)
    t.equal((await client.get('/is')).json(), false)
    await client.post('/admin')
    t.strictSame([(await client.get('/is')).json(), (await client.get('/both')).json()[1]], [true, 'admin:bob'])
  })
}
