import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { addAccount, bob, createAdasSite, NEW_PASSWORD, outcome } from './support/people.js'
import { ada } from './support/site.js'

const FORGERY = { origin: 'https://evil.example' }

for (const sessions of sessionPlugins) {
  t.test(`an application writes its own routes, on ${sessions}`, async (t) => {
    const { accounts, account, app, passport, browser, reach } = await createAdasSite(t, {
      sessions, plugin: { routes: false }, limits: { loginPerClientAndAccount: { points: 1, duration: 60 } }
    })
    app.post('/in', async (request, reply) => {
      const result = await passport.authenticateRequest('password', request, reply, { session: !request.query.check })
      return reply.code(result.statusCode).send(result.ok ? request.authContext : accounts.refusalOf(result))
    })
    app.post('/hook', { preValidation: passport.authenticate('password', { successRedirect: '/home', failureRedirect: '/again' }) }, () => {})
    app.post('/tokens', async (request, reply) => {
      const { user } = await passport.authenticateRequest('password', request, reply)
      const issue = (given) => accounts.issueTokens(given).then(({ accessToken }) => accessToken, ({ code }) => code)
      return [await issue({ ...user }), await issue(user), await issue(user)]
    })
    app.post('/password', { onRequest: [accounts.checkOrigin, passport.guard({})] }, async (request) =>
      (await accounts.changePassword(accounts.loginOf(request.user), request.body)).mode)

    const client = browser()
    t.equal(outcome(await client.post('/in?check=1', ada)), '200')
    t.equal((await accounts.storage.statistics()).rows.sessions, 0, 'without session: true, nobody is logged in')
    t.equal(outcome(await client.post('/in', ada, FORGERY)), '403 FPC_CROSS_ORIGIN')
    t.equal(outcome(await client.post(`/in?${new URLSearchParams(ada)}`)), '400 FPC_INVALID_INPUT', 'a URL holds no credentials')
    for (const body of [{ ...ada, password: {} }, { ...ada, mode: 'other' }, []]) t.equal(outcome(await client.post('/in', body)), '400 FPC_INVALID_INPUT')
    t.equal(outcome(await client.post('/in', { ...ada, email: { $ne: '' } })), '401 FPC_INVALID_CREDENTIALS')
    t.equal((await client.post('/hook', bob)).headers.location, '/again')
    const limited = await client.post('/in', bob)
    t.strictSame([outcome(limited), String(limited.json().retryAfter)], ['429 FPC_RATE_LIMITED', limited.headers['retry-after']])

    t.has((await client.post('/in', { ...ada, remember: true })).json(), { successfulStrategy: 'password', userId: account.id })
    t.strictSame([await reach(client), '__Host-auth_remember' in client.cookies], [200, true])
    const hooked = browser()
    t.strictSame([(await hooked.post('/hook', ada)).headers.location, await reach(hooked)], ['/home', 200])
    const [ofCopy, accessToken, again] = (await browser().post('/tokens', ada)).json()
    t.strictSame([ofCopy, await reach({ accessToken }), again], ['FPC_UNAUTHORIZED', 200, 'FPC_UNAUTHORIZED'], 'one proof opens one login')

    const change = { currentPassword: ada.password, newPassword: NEW_PASSWORD }
    t.equal(outcome(await client.post('/password', change, FORGERY)), '403 FPC_CROSS_ORIGIN')
    await client.post('/password', change)
    t.strictSame([await reach(client), await reach(hooked)], [200, 401], 'a method keeps its request\'s cookies in step')
  })

  t.test(`the application's own users live beside accounts, on ${sessions}`, async (t) => {
    const { accounts, account, app, loggedIn, withCookies, reach } = await createAdasSite(t, { sessions })
    app.post('/legacy', async (request) => request.logIn({ id: account.id, roles: ['admin'] }).then(() => 'in'))
    const browser = await loggedIn(ada, { remember: true })
    const copy = withCookies(browser.cookies)

    await browser.post('/legacy')
    t.strictSame((await browser.get('/private')).json(), { id: account.id }, 'it comes from the application\'s deserializer')
    t.strictSame([await reach(copy), await accounts.admin.listSessions(account.id)], [401, []], 'the account\'s login has ended')
    t.equal(outcome(await browser.get('/auth/me')), '403 FPC_FORBIDDEN', 'an id alone is no account login')
    await browser.post('/auth/login', ada)
    t.equal((await browser.get('/private')).json().email, ada.email)
    await browser.post('/legacy')
    await browser.post('/auth/logout')
    t.equal(await reach(browser), 401)
  })

  t.test(`a policy vets every way in, on ${sessions}`, async (t) => {
    const { accounts, account, app, passport, post, loggedIn, tokensOf, withCookies, reach, lastSent } = await createAdasSite(t, { sessions })
    passport.use(accounts.defineWayIn('badge', () => account.id))
    app.post('/auth/badge', { preValidation: passport.authenticate('badge') }, async () => 'in')
    let verdict = () => true
    const vetted = new Set()
    passport.addPolicy(({ strategy }) => vetted.add(strategy) && verdict())
    const [browser, remembered, tokens] = [await loggedIn(), await loggedIn(ada, { remember: true }), await tokensOf()]
    await accounts.register(bob)

    verdict = () => false
    vetted.clear()
    for (const [url, body] of [['/login', ada], ['/login', { ...ada, mode: 'token' }], ['/badge'], ['/register/confirm-email', { token: lastSent('confirm-email').token, login: true }]]) {
      t.equal((await post(url, body)).statusCode, 403, url)
    }
    t.equal((await accounts.storage.statistics()).rows.sessions, 3, 'no login was opened')
    const restarted = withCookies({ '__Host-auth_remember': remembered.cookies['__Host-auth_remember'] })
    t.strictSame([await reach(browser), await reach(restarted), await reach(tokens)], [403, 403, 403])
    t.strictSame([...vetted].sort(), ['badge', 'confirm-email', 'jwt', 'password', 'session'])
    await browser.post('/auth/logout')

    verdict = () => { throw new Error('select secret from bans') }
    const failed = await post('/login', ada)
    t.strictSame([outcome(failed), failed.body.includes('secret')], ['500 FPC_AUTHENTICATION_FAILED', false])
    verdict = () => true
    t.strictSame([await reach(browser), await reach(restarted)], [401, 200], 'a vetoed user could log out')
  })
}

t.test('an application\'s own way in passes the same gate', async (t) => {
  const { accounts, account, app, passport, browser } = await createAdasSite(t)
  passport.use(accounts.defineWayIn('badge', (request) => request.headers.badge))
  app.post('/badge', async (request, reply) => {
    const result = await passport.authenticateRequest('badge', request, reply, { session: true })
    return result.ok ? accounts.loginOf(request.user).method : accounts.refusalOf(result)?.code ?? 'no badge'
  })
  const banned = await accounts.admin.create({ status: 'banned' })
  const unconfirmed = await addAccount(accounts, bob, { emailVerified: false })
  for (const [headers, expected] of [
    [{ badge: account.id }, 'badge'], [{}, 'no badge'], [{ badge: 'x' }, 'FPC_INVALID_CREDENTIALS'], [{ badge: banned.id }, 'FPC_ACCOUNT_BLOCKED'],
    [{ badge: unconfirmed.id }, 'FPC_INVALID_CREDENTIALS'], [{ badge: account.id, ...FORGERY }, 'FPC_CROSS_ORIGIN']
  ]) t.equal((await browser().post('/badge', undefined, headers)).body, expected)
})
