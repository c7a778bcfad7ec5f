// With passwords off, an account that has no way in is given one by mail.
import { hashSync } from 'bcryptjs'
import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { captureWarnings } from '../support/warnings.js'
import { appCode, outcome, STEP, stopClock } from './mfa/enrolled.js'
import { createSocialSite, link } from './oauth/site.js'
import { ada, createAccountSite } from './support/site.js'

const { email } = ada
const DAY = 86_400

async function setUp (t, options = {}) {
  const site = await createSocialSite(t, { passwords: false, mfa: { backupCodes: 1 }, ...options })
  site.corp.user = { sub: 'ada', email, email_verified: true }
  async function follow (token = site.lastSent('recover-account').token) {
    const user = site.browser()
    return { ...user, reply: await user.post('/auth/recover-account/confirm', { token }) }
  }
  return { ...site, follow }
}

t.test('after secure() the mailbox\'s owner links a provider again, and the intruder\'s stays out', async (t) => {
  const site = await setUp(t)
  const intruder = await site.withProvider()
  const { id } = intruder.account
  await site.accounts.admin.secure(id)
  const mail = site.lastSent('recover-account')
  t.match(mail, { to: email, url: `/recover-account?token=${mail.token}`, text: /To secure your account/ })
  t.equal((await site.withProvider()).end, '/login?error=email_taken')

  const owner = await site.follow()
  t.equal(owner.reply.json().account.id, id)
  await link(owner, 'other')
  t.equal((await site.withProvider('other')).account.id, id)
  t.equal((await site.withProvider()).end, '/login?error=email_taken')
  t.equal((await site.follow()).reply.json().code, 'FPC_INVALID_TOKEN', 'it works once')
  t.notMatch(site.outbox.map(({ text }) => text).join(), /password/i)
})

t.test('a link ends with time, the address and a securing, and an administrator sends another', async (t) => {
  const pass = stopClock(t)
  const { accounts, accounts: { admin }, lastSent } = await setUp(t)
  const { id } = await admin.create({ email })
  for (const end of [() => pass(DAY), () => admin.setEmail(id, 'new@example.com'), () => admin.secure(id)]) {
    await admin.startRecovery(id)
    const { token } = lastSent('recover-account')
    await end()
    t.equal(await accounts.inspectRecoveryLink({ token }), null)
    t.equal(await outcome(accounts.recoverAccount({ token })), 'FPC_INVALID_TOKEN')
  }
  const { token } = lastSent('recover-account')
  await admin.setStatus(id, 'banned')
  t.equal(await outcome(accounts.recoverAccount({ token })), 'FPC_ACCOUNT_BLOCKED')
  await admin.setStatus(id, 'normal')
  const both = await Promise.all([1, 2].map(() => outcome(accounts.recoverAccount({ token, mode: 'token' }))))
  t.strictSame(both.sort(), ['FPC_INVALID_TOKEN', 'ok'], 'the refusal did not spend it')
})

t.test('unlinking the last provider mails a link, which skips no second factor', async (t) => {
  const pass = stopClock(t)
  const site = await setUp(t)
  const user = await site.withProvider()
  await link(user, 'other')
  const { secret } = (await user.post('/auth/mfa/totp/setup', {})).json()
  await user.post('/auth/mfa/totp/confirm', { code: appCode(secret) })
  await site.accounts.admin.unlinkIdentity(user.account.id, 'other')
  t.equal(site.lastSent('recover-account'), undefined)
  await site.accounts.admin.unlinkIdentity(user.account.id, 'corp')

  const owner = await site.follow()
  t.strictSame([owner.reply.statusCode, (await owner.get('/private')).statusCode], [202, 401])
  pass(STEP)
  const answer = { challenge: owner.reply.json().challenge, method: 'totp', code: appCode(secret) }
  t.equal((await owner.post('/auth/mfa/verify', answer)).json().account.id, user.account.id)
})

t.test('a mailed code is no second step for the link, and no change leads into that dead end', async (t) => {
  const site = await setUp(t)
  const { admin } = site.accounts
  const user = await site.withProvider()
  const { id } = user.account
  const [code] = await site.addSecondFactor(user)
  await admin.startRecovery(id)
  const owner = await site.follow()
  const { challenge, methods } = owner.reply.json()
  t.strictSame(methods, ['backup'])
  t.equal((await owner.post('/auth/mfa/verify', { challenge, method: 'backup', code })).statusCode, 200)

  t.equal(await outcome(admin.startRecovery(id)), 'FPC_SAME_FACTOR')
  t.equal(await outcome(admin.unlinkIdentity(id, 'corp')), 'FPC_SAME_FACTOR')
  t.strictSame(await site.providersOf({ id }), ['corp'])
  await admin.resetMfa(id)
  await admin.unlinkIdentity(id, 'corp')
  t.equal((await site.follow()).reply.statusCode, 200)
})

t.test('an account with no address gets its link with one', async (t) => {
  const site = await setUp(t)
  const { admin } = site.accounts
  site.corp.user = { sub: 'ada' }
  const user = await site.withProvider()
  const { id } = user.account
  t.match((await user.post('/auth/corp/unlink', {})).json().message, /First add another way in/)
  await admin.unlinkIdentity(id, 'corp')
  t.equal(await outcome(admin.startRecovery(id)), 'FPC_NO_EMAIL')
  await admin.setEmail(id, email)
  t.equal((await site.follow()).reply.json().account.id, id)
})

const row = { email, emailVerified: null, passwordHash: hashSync(ada.password, 4) }
const identities = [{ provider: 'corp', id: 'ada' }, { provider: 'other', id: 'stranger' }]
const CLAIMS = {
  setEmail: ({ accounts }, id) => accounts.admin.setEmail(id, email),
  secure: ({ accounts }, id) => accounts.admin.secure(id),
  startRecovery: ({ accounts }, id) => accounts.admin.startRecovery(id),
  async 'a confirmation' ({ accounts, lastSent }, _id, t) {
    await accounts.resendConfirmation({ email })
    const { token } = lastSent('confirm-email')
    await accounts.confirmEmail({ token })
    await t.rejects(accounts.confirmEmail({ token }), { message: /already\. Log in\.$/ })
  }
}

for (const [name, claim] of Object.entries(CLAIMS)) {
  t.test(`${name} hands a disputed import to its mailbox's owner`, async (t) => {
    const site = await setUp(t)
    await site.accounts.admin.import([{ ...row, identities, totpSecret: 'A'.repeat(32) }])
    const { id } = (await site.accounts.admin.find({ email }))!
    await claim(site, id, t)
    t.match((await site.follow()).reply.json().account, { id, emailVerified: true })
    t.strictSame(await site.accounts.admin.listWaysIn(id), [])
  })
}

t.test('an imported hash keeps nobody out, and what may have come with it goes at a claim', async (t) => {
  for (const [isVerified, left] of [[true, ['corp']], [false, ['corp', 'other']]]) {
    const site = await setUp(t)
    await site.accounts.admin.import([{ ...row, identities }])
    site.corp.user.email_verified = isVerified
    const { account } = await site.withProvider()
    t.strictSame([account.emailVerified, await site.providersOf(account)], [isVerified, left])
  }
})

t.test('no mail or refusal advises a password', async (t) => {
  const site = await setUp(t, { features: [emailLogin()] })
  await site.accounts.admin.create({ email: 'taken@example.com' })
  const user = await site.withProvider()
  await user.post('/auth/change-email', { email: 'taken@example.com' })
  t.strictSame(site.outbox.map(({ kind }) => kind), ['email-change-requested', 'account-exists'])
  const refusal = (await user.post('/auth/email-login/verify', { token: 'wrong' })).json()
  t.equal(refusal.code, 'FPC_INVALID_CREDENTIALS')
  t.notMatch([refusal.message, ...site.outbox.map(({ text }) => text)].join(), /password/i)
})

t.test('the administrator\'s route needs the role, and follows the older switches', async (t) => {
  const statuses: number[] = []
  for (const [roles, routes] of [[['admin'], {}], [[], {}], [['admin'], { adminSetPassword: false }]]) {
    const site = await setUp(t, { plugin: { routes } })
    const user = await site.withProvider()
    await site.accounts.admin.setRoles(user.account.id, roles)
    const { id } = await site.accounts.admin.create({ email: 'colleague@example.com' })
    statuses.push((await user.post(`/auth/admin/accounts/${id}/recover`, {})).statusCode)
  }
  t.strictSame(statuses, [200, 403, 404])
})

t.test('with passwords on, a reset does the work', async (t) => {
  const { accounts, outbox, browser } = await createAccountSite(t)
  await accounts.admin.startRecovery((await accounts.admin.create({ email })).id)
  t.strictSame(outbox.map(({ kind }) => kind), ['reset-password'])
  t.equal((await browser().post('/auth/recover-account/confirm', { token: outbox[0].token })).statusCode, 404)
})

t.test('a site with no way in is named when it is ready', async (t) => {
  const warnings = captureWarnings(t)
  async function isNamed (site) {
    await site.app.ready()
    return warnings.splice(0).some(({ code }) => code === 'FPC_WARN_NO_WAY_IN')
  }
  const create = (options = {}) => createAccountSite(t, { passwords: false, ...options })
  t.ok(await isNamed(await create()))
  t.notOk(await isNamed(await create({ passwords: {} })))
  t.notOk(await isNamed(await create({ features: [emailLogin()] })))
  t.notOk(await isNamed(await setUp(t)))

  const own = await create()
  own.accounts.defineWayIn('saml', () => undefined)
  t.notOk(await isNamed(own))
  await own.accounts.admin.setEmail((await own.accounts.admin.create({})).id, email)
  t.strictSame(own.outbox, [], 'no link leads round the application\'s own way in')
})

t.test('secure() clears the limits that an intruder has used up, even when its mail fails', async (t) => {
  const once = { points: 1, duration: DAY }
  const { accounts, browser } = await createAccountSite(t, {
    features: [emailLogin()],
    limits: { mailPerAddress: once, loginPerAccount: once, 'emailLogin.codeGuessesPerDay': once },
    send (message) {
      if (message.waysIn?.length === 0) throw new Error('down')
    }
  })
  const { id } = await accounts.admin.create(ada)
  let first
  async function tryEach () {
    const mail = await browser().post('/auth/email-login', { email })
    first ??= mail.json().attempt
    const guess = await browser().post('/auth/email-login/verify', { attempt: first, code: '1' })
    const reset = await outcome(accounts.requestPasswordReset({ email }))
    return [mail.statusCode, guess.statusCode, reset, await outcome(accounts.logIn({ email, password: 'a wrong one' }))]
  }
  const open = await tryEach()
  t.strictSame(await tryEach(), [429, 429, 'FPC_RATE_LIMITED', 'FPC_RATE_LIMITED'])
  t.equal(await outcome(accounts.admin.secure(id)), 'FPC_SEND_FAILED')
  first = undefined
  t.strictSame([open, await tryEach()], Array(2).fill([202, 401, 'ok', 'FPC_INVALID_CREDENTIALS']))
})
