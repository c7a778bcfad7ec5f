import { randomUUID } from 'node:crypto'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { HOUR, stopClock } from './support/interference.js'
import { addAccount, bearer, bob, createAdasSite, NEW_PASSWORD, outcome, root } from './support/people.js'
import { ada, createService } from './support/site.js'

async function setUp (t, options = {}) {
  const site = await createAdasSite(t, options)
  const admin = await addAccount(site.accounts, root, { roles: ['admin'] })
  const browser = await site.loggedIn(root)
  const call = (method, path, payload?, client = browser) => client.send({ method, url: `/auth/admin/accounts${path}`, payload })
  return { ...site, admin, browser, call, guest: site.browser() }
}

const ACTIONS = [
  ['GET', ''], ['DELETE', ''], ['PUT', '/roles', { roles: [] }], ['PUT', '/status', { status: 'banned' }], ['PUT', '/password', { password: NEW_PASSWORD }],
  ['POST', '/reset-password'], ['GET', '/sessions'], ['DELETE', '/sessions'], ['GET', '/activity'], ['POST', '/impersonate']
]

t.test('every route needs the admin role, and an account that exists', async (t) => {
  const { admin, call, guest, loggedIn } = await setUp(t)
  const user = await loggedIn()
  for (const [method, path, body] of [['GET', ''], ['POST', '', {}], ...ACTIONS.map(([method, path, body]) => [method, `/${admin.id}${path}`, body])]) {
    t.strictSame([outcome(await call(method, path, body, guest)), outcome(await call(method, path, body, user))], ['401 FPC_UNAUTHORIZED', '403 FPC_FORBIDDEN'], `${method} ${path}`)
  }
  for (const [method, path, body] of ACTIONS) {
    for (const id of [randomUUID(), "%00'"]) t.equal(outcome(await call(method, `/${id}${path}`, body)), '404 FPC_NOT_FOUND', `${method} ${path}`)
  }
})

t.test('the methods check the administrator too', async (t) => {
  const { accounts, admin } = await setUp(t)
  const { id } = await addAccount(accounts, bob)
  const { login } = await accounts.logIn(root)
  const calls = {
    ...{ create: [{}], delete: [id], setRoles: [id, []], addRole: [id, 'admin'], removeRole: [id, 'x'], setStatus: [id, 'banned'] },
    ...{ setPassword: [id, NEW_PASSWORD], startPasswordReset: [id], revokeSessions: [id], impersonate: [id] }
  }
  await accounts.admin.removeRole(admin.id, 'admin')
  for (const [name, values] of Object.entries(calls)) await t.rejects(accounts.admin[name](...values, login), { code: 'FPC_FORBIDDEN' }, name)
})

t.test('an administrator manages an account, and is recorded', async (t) => {
  const { accounts, admin, call, post, loggedIn, reach, lastSent } = await setUp(t)
  const created = await call('POST', '', { ...bob, email: ' Bob@Example.com', roles: ['staff', 'staff'] })
  const { id } = created.json()
  t.equal(created.statusCode, 201)
  t.has((await call('GET', `/${id}`)).json(), { email: bob.email, emailVerified: true, hasPassword: true, status: 'normal' })
  t.equal(outcome(await call('POST', '', bob)), '409 FPC_EMAIL_TAKEN')
  t.strictSame((await call('PUT', `/${id}/roles`, { roles: ['billing:read'] })).json().roles, ['billing:read'])
  t.equal(outcome(await call('PUT', `/${id}/roles`, { roles: ['a", "admin'] })), '400 FPC_INVALID_INPUT')

  const client = await loggedIn(bob)
  t.equal((await call('GET', `/${id}/sessions`)).json().items.length, 1)
  await call('DELETE', `/${id}/sessions`)
  t.equal(await reach(client), 401)
  await call('PUT', `/${id}/password`, { password: NEW_PASSWORD })
  t.equal(outcome(await post('/login', { ...bob, password: NEW_PASSWORD })), '200')
  await call('POST', `/${id}/reset-password`)
  t.equal(lastSent('reset-password').to, bob.email)

  const events = (await call('GET', `/${id}/activity`)).json().items.reverse()
  t.strictSame(events.filter(({ actorId }) => actorId === admin.id).map(({ type }) => type),
    ['account-created', 'roles-changed', 'sessions-revoked', 'password-changed', 'password-reset-requested'])
  t.strictSame(events[1].details, { from: ['staff'], to: ['billing:read'] })
  t.equal(outcome(await call('DELETE', `/${id}`)), '200')
  t.equal(await accounts.admin.find({ id }), null)
  t.has((await accounts.listActivity(admin.id)).items[0], { type: 'deleted-account', details: { accountId: id } })
})

t.test('only a normal account can log in', async (t) => {
  const { account, call, post, tokensOf, reach } = await setUp(t)
  for (const status of ['archived', 'banned', 'locked', 'pending-review', 'suspended']) {
    const tokens = await tokensOf()
    t.equal((await call('PUT', `/${account.id}/status`, { status })).json().status, status)
    t.strictSame([await reach(tokens), outcome(await post('/login', ada))], [401, '401 FPC_ACCOUNT_BLOCKED'], status)
    await call('PUT', `/${account.id}/status`, { status: 'normal' })
  }
})

t.test('an administrator cannot lock themselves out, nor skip the proof for their own password', async (t) => {
  const { admin, call } = await setUp(t)
  for (const [method, path, body] of ACTIONS.slice(1, 5)) t.equal(outcome(await call(method, `/${admin.id}${path}`, body)), '403 FPC_OWN_ACCOUNT', path)
})

t.test('an account may have no address and no password', async (t) => {
  const { accounts: { admin } } = await createService(t)
  const [first, second] = [await admin.create({}), await admin.create({ email: null })]
  t.has(second, { email: null, emailVerified: false, hasPassword: false })
  await t.rejects(admin.startPasswordReset(first.id), { code: 'FPC_NO_EMAIL' })
  await Promise.all(['a', 'b', 'c'].map((role) => admin.addRole(first.id, role)))
  t.strictSame((await admin.removeRole(first.id, 'b')).roles.sort(), ['a', 'c'], 'changes made at once all count')
  await t.rejects(admin.find({}), { code: 'FPC_INVALID_INPUT' })
})

t.test('accounts are listed by pages, and filtered', async (t) => {
  stopClock(t)
  const { accounts, call } = await setUp(t)
  await accounts.admin.create({ email: "o'neil_100%@example.com", roles: ['administrator'], status: 'locked' })
  for (let count = 0; count < 4; count++) await accounts.admin.create({})

  const pages = [(await call('GET', '?limit=3')).json()]
  while (pages.at(-1).next !== null) pages.push((await call('GET', `?limit=3&cursor=${pages.at(-1).next}`)).json())
  t.strictSame(pages.map(({ items }) => items.length), [3, 3, 1])
  t.equal(new Set(pages.flatMap(({ items }) => items.map(({ id }) => id))).size, 7, 'even when all were made in one millisecond')

  const oNeil = ["o'neil_100%@example.com"]
  for (const [query, emails] of [['role=admin', [root.email]], ['status=locked', oNeil], ['search=%25', oNeil], ['search=_', oNeil], ["search=O'NEIL", oNeil], ["search=' or 1=1 --", []]]) {
    t.strictSame((await call('GET', `?${query}`)).json().items.map(({ email }) => email), emails, query)
  }
  for (const query of ['limit=0', 'limit=201', 'cursor=x', 'status=x', 'search=%00', 'role=%22']) t.equal((await call('GET', `?${query}`)).statusCode, 400, query)
})

for (const sessions of sessionPlugins) {
  t.test(`impersonation is recorded, limited and has a way back, on ${sessions}`, async (t) => {
    const { accounts, account, admin, browser, call, withCookies, reach } = await setUp(t, { sessions })
    const before = withCookies(browser.cookies)
    t.equal(outcome(await browser.post('/auth/stop-impersonating')), '403 FPC_IMPERSONATION')
    await call('POST', `/${account.id}/impersonate`)
    t.has((await browser.get('/auth/me')).json(), { id: account.id, impersonatorId: admin.id })
    t.equal(outcome(await call('GET', '')), '403 FPC_FORBIDDEN')
    for (const name of ['change-password', 'change-email', 'delete-account', 'verify-password', 'logout-everywhere', 'logout-elsewhere']) {
      t.equal(outcome(await browser.post(`/auth/${name}`, { ...bob, currentPassword: ada.password, newPassword: NEW_PASSWORD })), '403 FPC_IMPERSONATION', name)
    }

    const during = withCookies(browser.cookies)
    t.equal(outcome(await browser.post('/auth/stop-impersonating')), '200')
    t.has((await browser.get('/auth/me')).json(), { id: admin.id, impersonatorId: null })
    t.strictSame([await reach(before), await reach(during)], [401, 401])
    t.strictSame((await accounts.listActivity(account.id, { limit: 2 })).items.map(({ type, actorId }) => [type, actorId]),
      [['impersonation-ended', admin.id], ['impersonation-started', admin.id]])

    await call('POST', `/${account.id}/impersonate`)
    await browser.post('/auth/logout')
    t.strictSame([await accounts.admin.listSessions(admin.id), await accounts.admin.listSessions(account.id)], [[], []], 'a logout ends both')
  })
}

t.test('an impersonation ends with its time, and with its administrator\'s standing', async (t) => {
  const pass = stopClock(t)
  const { accounts, post, reach } = await createAdasSite(t)
  const endings = {
    time: () => pass(HOUR),
    stop: ({ tokens }) => post('/stop-impersonating', undefined, bearer(tokens)),
    logout: ({ login }) => accounts.logOut(login),
    ban: ({ admin }) => accounts.admin.setStatus(admin.id, 'banned'),
    demotion: ({ admin }) => accounts.admin.setRoles(admin.id, []),
    deletion: ({ admin }) => accounts.admin.delete(admin.id),
    promotion: ({ target }) => accounts.admin.addRole(target.id, 'admin')
  }
  for (const [name, end] of Object.entries(endings)) {
    const admin = await addAccount(accounts, { email: `${name}@example.com` }, { roles: ['admin'] })
    const target = await accounts.admin.create({})
    const own = await accounts.logIn({ ...ada, email: admin.email, mode: 'token' })
    const tokens = (await post(`/admin/accounts/${target.id}/impersonate`, undefined, bearer(own))).json()
    t.equal(await reach(tokens), 200)
    await end({ admin, target, tokens, login: own.login })
    t.strictSame([await reach(tokens), outcome(await post('/refresh-token', tokens))], [401, '401 FPC_INVALID_REFRESH_TOKEN'], name)
  }
})

t.test('administrators and blocked accounts cannot be impersonated', async (t) => {
  const { accounts, account, admin, call, database } = await setUp(t)
  for (const { id } of [admin, await accounts.admin.create({ roles: ['admin'] }), await accounts.admin.create({ status: 'banned' })]) {
    t.equal(outcome(await call('POST', `/${id}/impersonate`)), '403 FPC_IMPERSONATION')
  }
  // A promotion can commit while the impersonation is being opened, and then does not see it.
  await call('POST', `/${account.id}/impersonate`)
  await database.query('update auth_accounts set roles = ? where id = ?', '["admin"]', account.id)
  t.equal(outcome(await call('GET', '')), '403 FPC_FORBIDDEN')
})
