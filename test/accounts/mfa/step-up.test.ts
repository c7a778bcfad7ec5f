import t from 'tap'
import { sessionPlugins } from '../../support/app.js'
import { ada } from '../support/site.js'
import { appCode, createEnrolled, createEnrolledSite, outcome, refusalIn, WRONG } from './enrolled.js'

const REQUIRED = [403, 'FPC_SECOND_FACTOR_REQUIRED']

async function createGuardedSite (t, { methods = ['totp'], guard = undefined as any, ...options } = {}) {
  const site = await createEnrolledSite(t, methods, options)
  const reached: string[] = []
  const onRequest = [site.passport.guard({ strategies: ['jwt', 'session'] }), site.accounts.mfa.guard(guard)]
  site.app.get('/payouts', { onRequest }, async (request) => reached.push(request.url))
  site.app.get('/return-to', async (request) => request.session.get('returnTo') ?? '')
  return { ...site, reached }
}

/** Each of the browser's cookies alone, as someone who copied it would send it. Remember-me comes last, since it renews the session. */
async function statusesOfCopies ({ app }, cookies) {
  const statuses: number[] = []
  for (const [name, value] of Object.entries(cookies).sort().reverse()) statuses.push((await app.inject({ url: '/private', cookies: { [name]: value } })).statusCode)
  return statuses
}

for (const sessions of sessionPlugins) {
  t.test(`a step-up passes the guard again, and replaces the cookies, with ${sessions}`, async (t) => {
    const site = await createGuardedSite(t, { sessions })
    const browser = await site.loggedIn({ remember: true })
    site.wait(300)
    t.equal((await browser.get('/payouts')).statusCode, 200)
    site.wait(1)
    t.strictSame(refusalIn(await browser.get('/payouts')), REQUIRED)

    const { challenge, ...offer } = (await browser.post('/auth/mfa/step-up')).json()
    t.strictSame(offer, { mfaRequired: true, methods: ['totp', 'backup'] })
    t.strictSame(refusalIn(await browser.post('/auth/mfa/step-up/verify', { challenge, method: 'totp', code: WRONG })), [401, 'FPC_INVALID_CODE'])
    t.strictSame(refusalIn(await browser.get('/payouts')), REQUIRED)

    const before = { ...browser.cookies }
    t.equal((await browser.post('/auth/mfa/step-up/verify', { challenge, method: 'totp', code: appCode(site.secret) })).statusCode, 200)
    t.equal((await browser.get('/payouts')).statusCode, 200)
    t.equal(site.reached.length, 2)
    t.strictSame(await statusesOfCopies(site, before), [401, 401])
    t.strictSame(await statusesOfCopies(site, browser.cookies), [200, 200])
  })

  t.test(`confirming a method passes the guard, and replaces the cookies, with ${sessions}`, async (t) => {
    const site = await createGuardedSite(t, { sessions, methods: [] })
    const browser = site.browser()
    await browser.post('/auth/login', { ...ada, remember: true })
    t.strictSame(refusalIn(await browser.get('/payouts')), REQUIRED, 'an account with no factor does not pass')
    t.strictSame(refusalIn(await browser.post('/auth/mfa/step-up')), [400, 'FPC_METHOD_NOT_ENABLED'])

    const { secret } = (await browser.post('/auth/mfa/totp/setup', ada)).json()
    const before = { ...browser.cookies }
    await browser.post('/auth/mfa/totp/confirm', { code: appCode(secret) })
    t.equal((await browser.get('/payouts')).statusCode, 200)
    t.strictSame(await statusesOfCopies(site, before), [401, 401])
    t.strictSame(await statusesOfCopies(site, browser.cookies), [200, 200])
  })
}

t.test('a token login steps up by SMS and gets a new pair, while refreshing does not count', async (t) => {
  const site = await createGuardedSite(t, { methods: ['sms'], guard: { maxAge: 60 } })
  const client = await site.loggedIn({ mode: 'token' })
  const bearer = ({ accessToken }) => ({ authorization: `Bearer ${accessToken}` })
  site.wait(61)
  const old = await site.accounts.refresh(client.grant)
  t.strictSame(refusalIn(await client.get('/payouts', bearer(old))), REQUIRED)

  const { challenge } = (await client.post('/auth/mfa/step-up', {}, bearer(old))).json()
  const raised = (await client.post('/auth/mfa/step-up/verify', { challenge, method: 'sms', code: await site.sendCode(challenge, 'sms') }, bearer(old))).json()
  t.equal((await client.get('/payouts', bearer(raised))).statusCode, 200)
  t.equal((await client.get('/payouts', bearer(old))).statusCode, 401)
  t.equal(await outcome(site.accounts.refresh(old)), 'FPC_INVALID_REFRESH_TOKEN')
  t.strictSame((await site.accounts.refresh(raised)).login.expiresAt, old.login.expiresAt, 'the login is not prolonged')
})

t.test('a step-up\'s challenge serves only the login that asked for it', async (t) => {
  const { accounts: { mfa }, login, secret, backupCodes, challenge } = await createEnrolled(t)
  const other = (await mfa.verify({ challenge: await challenge(), method: 'backup', code: backupCodes[0] })).login
  const answer = { ...await mfa.startStepUp(login), method: 'totp', code: appCode(secret) }
  t.equal(await outcome(mfa.verify(answer)), 'FPC_INVALID_CHALLENGE', 'it opens no login')
  t.equal(await outcome(mfa.stepUp(other, answer)), 'FPC_INVALID_CHALLENGE')
  t.equal(await outcome(mfa.stepUp(login, { ...answer, challenge: await challenge() })), 'FPC_INVALID_CHALLENGE', 'nor does a login\'s challenge step up')
  t.equal(await outcome(mfa.stepUp(login, answer)), 'ok')
})

t.test('a login that expires during its step-up loses no backup code', async (t) => {
  const { accounts: { mfa }, account, login, backupCodes, wait } = await createEnrolled(t, ['totp'], { lifetimes: { session: 60 } })
  const { challenge } = await mfa.startStepUp(login)
  wait(60)
  t.equal(await outcome(mfa.stepUp(login, { challenge, method: 'backup', code: backupCodes[0] })), 'FPC_UNAUTHORIZED')
  t.equal((await mfa.status(account.id)).backupCodesLeft, 2)
})

t.test('redirectTo sends the user on, and remembers the page', async (t) => {
  const site = await createGuardedSite(t, { guard: { redirectTo: '/step-up' } })
  const browser = await site.loggedIn()
  site.wait(301)
  const reply = await browser.get('/payouts?year=2024')
  t.strictSame([reply.statusCode, reply.headers.location], [302, '/step-up'])
  t.equal((await browser.get('/return-to')).body, '/payouts?year=2024')
  t.strictSame(site.reached, [])
})

t.test('maxAge Infinity asks for a second factor once in a login', async (t) => {
  const site = await createGuardedSite(t, { guard: { maxAge: Infinity } })
  const browser = await site.loggedIn({ remember: true })
  site.wait(20 * 24 * 3600)
  t.equal((await browser.get('/payouts')).statusCode, 200)
})

t.test('an impersonator does not pass with their own second factor, nor does a stranger', async (t) => {
  const site = await createGuardedSite(t)
  site.app.get('/alone', { onRequest: site.accounts.mfa.guard() }, async () => 'secret')
  await site.accounts.admin.addRole(site.account.id, 'admin')
  const { id } = await site.accounts.admin.create({ email: 'grace@example.com' })
  const { accessToken } = (await site.loggedIn({ mode: 'token' })).grant
  const borrowed = await site.accounts.admin.impersonate(id, await site.accounts.verifyAccessToken(accessToken))
  t.strictSame(refusalIn(await site.browser().get('/payouts', { authorization: `Bearer ${borrowed.accessToken}` })), REQUIRED)
  t.equal((await site.browser().get('/alone')).statusCode, 401)
})
