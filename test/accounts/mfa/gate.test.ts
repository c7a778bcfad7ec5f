import t from 'tap'
import { sessionPlugins } from '../../support/app.js'
import { ada } from '../support/site.js'
import { appCode, createEnrolledSite, refusalIn, WRONG } from './enrolled.js'

const REMEMBER = '__Host-auth_remember'

async function createGatedSite (t, options = {}) {
  const site = await createEnrolledSite(t, ['totp'], options)
  const { app, passport, accounts, account } = site
  await accounts.logOut(site.login)
  passport.use(accounts.defineWayIn('badge', () => account.id))
  for (const name of ['password', 'badge', 'mfa']) {
    app.post(`/hook/${name}`, { preValidation: passport.authenticate(name) }, async (request) => ({ account: request.user }))
    app.post(`/by-hand/${name}`, async (request, reply) => {
      const result = await passport.authenticateRequest(name, request, reply)
      if (!result.ok) return reply.code(result.statusCode).send({ ...accounts.refusalOf(result), user: result.user ?? request.user ?? undefined })
      if (request.body.tokens) return accounts.issueTokens(result.user)
      await request.logIn(result.user)
      return { account: result.user }
    })
  }
  return site
}

async function expectNoLogin (t, { database }, browser) {
  t.strictSame(await database.query('select id from auth_sessions'), [])
  t.strictSame(await database.query("select purpose from auth_tokens where purpose <> 'mfa'"), [])
  t.equal(browser.cookies[REMEMBER], undefined)
  t.equal((await browser.get('/private')).statusCode, 401)
}

// Only an account with a confirmed address can add a factor, so this state is made by hand.
async function confirmationOf ({ accounts, database, lastSent }) {
  await database.query('update auth_accounts set email_verified_at = null')
  await accounts.resendConfirmation(ada)
  return { token: lastSent('confirm-email').token, login: true }
}

const waysIn = [
  { url: '/auth/login', status: 202, method: 'password', body: () => ada },
  { url: '/auth/register/confirm-email', status: 202, method: 'confirm-email', body: confirmationOf },
  { url: '/by-hand/password', status: 401, method: 'password', body: () => ada },
  { url: '/by-hand/badge', status: 401, method: 'badge', body: () => ({}) }
]

for (const { url, status, method, body } of waysIn) {
  for (const [mode, sessions] of [['cookie', 'secure-session'], ['cookie', 'session'], ['token', 'secure-session']]) {
    t.test(`${url} gives a ${mode} login only after the gate, with ${sessions}`, async (t) => {
      const site = await createGatedSite(t, { sessions })
      const browser = site.browser()
      const first = await browser.post(url, { ...await body(site), mode, remember: true })
      const { challenge, code, message, ...rest } = first.json()
      t.equal(first.statusCode, status)
      t.equal(code, status === 401 ? 'FPC_MFA_REQUIRED' : undefined)
      t.strictSame(rest, { mfaRequired: true, methods: ['totp', 'backup'] })
      await expectNoLogin(t, site, browser)
      t.strictSame(refusalIn(await browser.post('/auth/mfa/verify', { challenge, method: 'totp', code: WRONG })), [401, 'FPC_INVALID_CODE'])
      await expectNoLogin(t, site, browser)

      const reply = await browser.post('/auth/mfa/verify', { challenge, method: 'totp', code: appCode(site.secret), mode: mode === 'token' ? 'cookie' : 'token' })
      const grant = reply.json()
      t.equal(reply.statusCode, 200)
      t.strictSame(Object.keys(grant).sort(), mode === 'token' ? ['accessToken', 'account', 'expiresIn', 'refreshToken', 'tokenType'] : ['account'])
      t.equal(REMEMBER in browser.cookies, mode === 'cookie')
      t.equal((await browser.get('/private')).statusCode, mode === 'cookie' ? 200 : 401)
      if (mode === 'token') t.equal((await browser.get('/private', { authorization: `Bearer ${grant.accessToken}` })).json().id, site.account.id)
      t.strictSame((await site.accounts.admin.listSessions(site.account.id)).map((each) => [each.mode, each.method]), [[mode, method]])
    })
  }
}

t.test('confirmEmailAndLogIn() gives only a challenge', async (t) => {
  const site = await createGatedSite(t)
  t.strictSame(Object.keys(await site.accounts.confirmEmailAndLogIn(await confirmationOf(site))), ['mfaRequired', 'challenge', 'methods'])
  await expectNoLogin(t, site, site.browser())
})

t.test('the authenticate() hook refuses a first factor alone', async (t) => {
  const site = await createGatedSite(t)
  const browser = site.browser()
  for (const name of ['password', 'badge']) t.equal((await browser.post(`/hook/${name}`, { ...ada, remember: true })).statusCode, 401)
  await expectNoLogin(t, site, browser)
})

for (const sessions of sessionPlugins) {
  for (const front of ['hook', 'by-hand']) {
    t.test(`the mfa strategy finishes a login: ${front}, with ${sessions}`, async (t) => {
      const site = await createGatedSite(t, { sessions })
      const browser = site.browser()
      const answer = { challenge: await site.challenge({ remember: true }), method: 'totp', code: appCode(site.secret) }
      t.equal((await browser.post(`/${front}/mfa`, { ...answer, code: WRONG })).statusCode, 401)
      t.equal((await browser.post(`/${front}/mfa?${new URLSearchParams(answer)}`, {})).statusCode, 400, 'not from the URL')
      t.equal((await browser.post(`/${front}/mfa`, answer, { origin: 'https://other.example.com' })).statusCode, 403)
      await expectNoLogin(t, site, browser)
      t.equal((await browser.post(`/${front}/mfa`, answer)).statusCode, 200)
      t.equal((await browser.get('/auth/me')).json().id, site.account.id)
      t.ok(browser.cookies[REMEMBER])
    })
  }
}

t.test('issueTokens() follows the mfa strategy', async (t) => {
  const site = await createGatedSite(t)
  const reply = await site.browser().post('/by-hand/mfa', { challenge: await site.challenge(), method: 'totp', code: appCode(site.secret), tokens: true })
  t.strictSame((await site.accounts.verifyAccessToken(reply.json().accessToken)).secondFactorAt, new Date(Date.now()))
})

t.test('an account that the application has only looked up opens no login of that account', async (t) => {
  const { app, accounts, account, database, browser: open } = await createGatedSite(t)
  app.post('/shortcut', async (request) => request.logIn(await accounts.admin.find({ id: account.id })).then(() => 'done'))
  app.get('/sensitive', { onRequest: accounts.mfa.guard() }, async () => 'secret')
  const browser = open()
  t.equal((await browser.post('/shortcut', { remember: true })).body, 'done')
  t.strictSame(await database.query('select id from auth_sessions'), [])
  t.equal(browser.cookies[REMEMBER], undefined)
  t.equal((await browser.get('/auth/me')).statusCode, 403)
  t.equal((await browser.get('/sensitive')).statusCode, 401)
  await t.rejects(accounts.issueTokens(account), { code: 'FPC_UNAUTHORIZED' })
})

t.test('a wrong password does not show that there is a second factor', async (t) => {
  const browser = (await createGatedSite(t)).browser()
  const known = await browser.post('/auth/login', { ...ada, password: 'not the password' })
  t.equal(known.statusCode, 401)
  t.equal(known.body, (await browser.post('/auth/login', { ...ada, email: 'nobody@example.com' })).body)
})

t.test('a remember-me cookie resumes with no challenge, and brings no recent second factor', async (t) => {
  const site = await createGatedSite(t)
  const browser = await site.loggedIn({ remember: true })
  delete browser.cookies.session
  site.wait(2 * 24 * 3600)
  t.has((await browser.get('/auth/me')).json(), { id: site.account.id, remembered: true })
  t.strictSame(refusalIn(await browser.post('/auth/mfa/backup-codes', ada)), [403, 'FPC_SECOND_FACTOR_REQUIRED'])
})
