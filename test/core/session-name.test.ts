import t from 'tap'
import { alice, createSite, wrongPassword } from '../support/site.js'

const key = Buffer.alloc(32, 9)
const named = { sessionName: 'auth', cookieName: 'auth', key }
const authenticator = { sessionName: 'auth' }

t.test('a login, its feedback and a logout use the named session', async (t) => {
  const { route, passport, client, user, stored } = await createSite(t, 'secure-session', { authenticator, session: named })
  route('/x', passport.authenticate('local', { successReturnToOrRedirect: '/in', successMessage: true, failureFlash: true }))
  await client.post('/x', wrongPassword)
  t.strictSame((await client.get('/flash')).json(), { error: ['Wrong password'] })

  await client.post('/session', { returnTo: '/cart' })
  t.equal((await client.post('/x', alice)).headers.location, '/cart')
  t.strictSame(Object.keys(client.cookies), ['auth'])
  t.strictSame([await user(), await stored('messages')], [{ id: 'alice' }, ['Welcome']])

  await client.post('/logout')
  t.equal(await user(), null)
})

t.test('the default session beside it is neither read nor cleared', async (t) => {
  const { app, client, user } = await createSite(t, 'none', {
    authenticator,
    before: (app) => app.register(import('@fastify/secure-session'), [{ sessionName: 'session', cookieName: 'other', key }, named])
  })
  app.post('/other', async (request) => { request.session.set('passport', 'bob'); return 'saved' })
  app.get('/other', async (request) => request.session.get('passport'))
  await client.post('/other')
  t.equal(await user(), null)
  await client.post('/login', alice)
  t.strictSame(await user(), { id: 'alice' })
  await client.post('/logout')
  t.equal((await client.get('/other')).body, 'bob')
})

t.test('a name that no session has fails at start-up', async (t) => {
  const { app } = await createSite(t, 'secure-session', { authenticator })
  await t.rejects(app.ready(), { code: 'FPC_INVALID_OPTION', message: /"sessionName".*"auth"/ })
})
