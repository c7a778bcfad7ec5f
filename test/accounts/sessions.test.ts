import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { HOUR, otherNode, stopClock } from './support/interference.js'
import { addAccount, bob, createAdasSite, outcome } from './support/people.js'
import { ada, createService } from './support/site.js'

for (const sessions of sessionPlugins) {
  t.test(`a logout kills a copy of the cookie, on ${sessions}`, async (t) => {
    const { app, loggedIn, withCookies, reach } = await createAdasSite(t, { sessions })
    app.post('/own-logout', async (request) => {
      await request.logOut()
      return { user: request.user }
    })
    const other = await loggedIn()
    for (const url of ['/auth/logout', '/own-logout']) {
      const browser = await loggedIn(ada, { remember: true })
      const copy = withCookies(browser.cookies)
      t.equal(await reach(copy), 200)
      t.equal(outcome(await browser.post(url)), '200')
      t.strictSame(Object.keys(browser.cookies).filter((name) => name.includes('remember')), [])
      t.strictSame([await reach(browser), await reach(copy), await reach(other)], [401, 401, 200], url)
      t.equal(outcome(await browser.post(url)), '200', 'a guest can log out too')
    }
  })

  t.test(`a login, a new password and a logout each give a new, empty session, on ${sessions}`, async (t) => {
    const { app, browser, withCookies, reach } = await createAdasSite(t, { sessions })
    app.get('/note', async (request) => {
      const note = request.session.get('note') ?? null
      request.session.set('note', 'old')
      return { note }
    })
    const client = browser()
    await client.get('/note')
    const steps = [['login', ada], ['login', ada], ['change-password', { currentPassword: ada.password, newPassword: 'another good one' }], ['logout']]
    for (const [name, body] of steps) {
      t.strictSame((await client.get('/note')).json(), { note: 'old' })
      const before = withCookies(client.cookies)
      t.equal(outcome(await client.post(`/auth/${name}`, body)), '200')
      t.strictSame((await client.get('/note')).json(), { note: null }, name)
      t.strictSame([await reach(before), await reach(client)], [401, name === 'logout' ? 401 : 200])
    }
  })

  t.test(`the server enforces an idle and an absolute limit, on ${sessions}`, async (t) => {
    const pass = stopClock(t)
    const { loggedIn, reach } = await createAdasSite(t, { sessions, lifetimes: { sessionIdle: HOUR, session: 2 * HOUR } })
    const [busy, idle] = [await loggedIn(), await loggedIn()]
    pass(HOUR - 1)
    t.equal(await reach(busy), 200)
    pass(1)
    t.equal(await reach(idle), 401)
    pass(HOUR - 2)
    t.equal(await reach(busy), 200)
    pass(2)
    t.equal(await reach(busy), 401)
  })

  t.test(`a user lists and ends their logins, on ${sessions}`, async (t) => {
    const { accounts, loggedIn, tokensOf, reach } = await createAdasSite(t, { sessions })
    await addAccount(accounts, bob)
    const [browser, second, third, tokens, bobs] = [await loggedIn(), await loggedIn(), await loggedIn(), await tokensOf(), await loggedIn(bob)]
    const list = async (client) => (await client.get('/auth/sessions')).json().items
    const revoke = async (client) => outcome(await browser.send({ method: 'DELETE', url: `/auth/sessions/${(await list(client)).find(({ current }) => current).id}` }))
    const statuses = () => Promise.all([browser, second, third, tokens, bobs].map(reach))

    t.strictSame((await list(browser)).map(({ mode, current, method, ip, userAgent }) => `${mode} ${current} ${method} ${ip} ${userAgent}`).sort(),
      ['cookie false', 'cookie false', 'cookie true', 'token false'].map((start) => `${start} password 127.0.0.1 lightMyRequest`))
    t.strictSame([await revoke(bobs), await revoke(second)], ['404 FPC_NOT_FOUND', '200'])
    t.strictSame(await statuses(), [200, 401, 200, 200, 200])
    await browser.post('/auth/logout-elsewhere')
    t.strictSame(await statuses(), [200, 401, 401, 401, 200])
    const late = await tokensOf()
    await browser.post('/auth/logout-everywhere', { id: (await bobs.get('/auth/me')).json().id })
    t.strictSame([...await statuses(), await reach(late)], [401, 401, 401, 401, 200, 401])
  })
}

t.test('what one node does holds on another from the next request', async (t) => {
  const { accounts, app, passport, database, loggedIn, tokensOf, reach } = await createAdasSite(t)
  const { accounts: { admin } } = await createService(t, { database: otherNode(database) })
  app.get('/staff', { onRequest: passport.guard({ strategies: ['session', 'jwt'], roles: ['staff'] }) }, async () => 'in')
  const endings = {
    revocation: (id) => admin.revokeSessions(id),
    deletion: (id) => admin.delete(id),
    password: (id) => admin.setPassword(id, 'set by an administrator'),
    'lifted-ban': (id) => admin.setStatus(id, 'banned').then(() => admin.setStatus(id, 'normal'))
  }
  for (const [name, end] of Object.entries(endings)) {
    const person = { ...ada, email: `${name}@example.com` }
    const { id } = await addAccount(accounts, person)
    const [browser, tokens] = [await loggedIn(person, { remember: true }), await tokensOf(person)]
    for (const [roles, status] of [[['staff'], 200], [[], 403]]) {
      await admin.setRoles(id, roles)
      const byToken = await app.inject({ url: '/staff', headers: { authorization: `Bearer ${tokens.accessToken}` } })
      t.strictSame([(await browser.get('/staff')).statusCode, byToken.statusCode], [status, status])
    }
    await end(id)
    t.strictSame([await reach(browser), await reach(tokens)], [401, 401], name)
    await t.rejects(accounts.refresh(tokens), { code: 'FPC_INVALID_REFRESH_TOKEN' })
  }
})

t.test('the same without HTTP, where a Login is checked again on each use', async (t) => {
  const { accounts } = await createService(t)
  const [, other] = [await addAccount(accounts, ada), await addAccount(accounts, bob)]
  const [first, second, third] = [await accounts.logIn(ada), await accounts.logIn(ada), await accounts.logIn(ada)]
  const ids = async () => (await accounts.listSessions(first.login)).map(({ id }) => id).sort()

  t.strictSame(await accounts.verifySessionToken(first.sessionToken), first.login)
  for (const token of [first.login.id, '', 'x'.repeat(1000), undefined]) t.equal(await accounts.verifySessionToken(token), null)
  await t.rejects(accounts.listSessions({ ...first.login, account: other }), { code: 'FPC_UNAUTHORIZED' })
  await accounts.logOut(second.login)
  await t.rejects(accounts.logOutEverywhere(second.login), { code: 'FPC_UNAUTHORIZED' })
  t.strictSame(await ids(), [first.login.id, third.login.id].sort())
  await accounts.logOutElsewhere(first.login)
  t.strictSame(await ids(), [first.login.id])
  await accounts.revokeSession(first.login, first.login.id)
  t.equal(await accounts.verifySessionToken(first.sessionToken), null)
})

t.test('only the very user that a strategy gave has a login', async (t) => {
  const { app, accounts, passport, loggedIn } = await createAdasSite(t)
  const { accounts: others } = await createService(t)
  app.get('/check', { onRequest: passport.guard() }, async ({ user }) => {
    t.equal(accounts.loginOf(user).account, user)
    t.strictSame(Reflect.ownKeys(user!), Object.keys(user!), 'nothing hidden shows in a log')
    const lookAlikes = [{ ...user }, Object.create(user!), new Proxy(user!, {}), structuredClone(user), null, 'ada']
    for (const lookAlike of lookAlikes) t.throws(() => accounts.loginOf(lookAlike), { code: 'FPC_UNAUTHORIZED' })
    t.throws(() => others.loginOf(user), { code: 'FPC_UNAUTHORIZED' }, 'nor with other accounts')
    return 'checked'
  })
  t.equal((await (await loggedIn()).get('/check')).body, 'checked')
})
