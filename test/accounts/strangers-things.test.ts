// Whatever confirms an address, what a stranger may have set up before does not open the account afterwards.
import { hashSync } from 'bcryptjs'
import { apiKeys } from 'fastify-passport-control/api-keys'
import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { appCode, outcome, STEP, stopClock } from './mfa/enrolled.js'
import { createSocialSite } from './oauth/site.js'
import { NEW_PASSWORD } from './support/people.js'
import { ada } from './support/site.js'

const { email } = ada
const OTHER = 'other@example.com'
const totpSecret = 'B'.repeat(32)
const passwordHash = hashSync(ada.password, 4)

async function setUp (t, fields = {}) {
  const features = [emailLogin(), apiKeys({ scopes: ['read'] })]
  const site = await createSocialSite(t, { features, requireConfirmedEmail: false, oauth: { linkByEmail: true } })
  const { admin } = site.accounts
  const identities = [{ provider: 'other', id: 'stranger' }]
  await admin.import([{ email, emailVerified: null, passwordHash, totpSecret, identities, ...fields }])
  const { id } = (await admin.find({ email }))!
  await site.accounts.apiKeys.createFor(id, { name: 'Old', scopes: ['read'] })
  site.corp.user = { sub: 'ada', email, email_verified: true }
  const left = async () => (await admin.listWaysIn(id)).map(({ name }) => name).filter((name) => name !== 'email-login')
  return { ...site, id, left }
}

async function reset ({ accounts, lastSent }) {
  await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD })
}

const CLAIMS: Record<string, [(site) => Promise<unknown>, string[], object?]> = {
  'setEmail with the same address': [({ accounts, id }) => accounts.admin.setEmail(id, email), []],
  'setEmail with another address': [({ accounts, id }) => accounts.admin.setEmail(id, OTHER), []],
  'setEmail with no password': [({ accounts, id }) => accounts.admin.setEmail(id, email), [], { passwordHash: null }],
  secure: [(site) => site.accounts.admin.secure(site.id).then(() => reset(site)), ['password']],
  'a reset': [(site) => site.accounts.requestPasswordReset({ email }).then(() => reset(site)), ['password']],
  'a confirmation': [async ({ accounts, lastSent }) => {
    await accounts.resendConfirmation({ email })
    await accounts.confirmEmail(lastSent('confirm-email'))
  }, []],
  'a mailed login': [async ({ browser, lastSent }) => {
    await browser().post('/auth/email-login', { email })
    await browser().post('/auth/email-login/verify', { token: lastSent('email-login').token })
  }, []],
  'a link by address': [(site) => site.withProvider(), ['corp']],
  'an imported provider that vouches': [(site) => site.withProvider(), ['corp'], {
    identities: [{ provider: 'other', id: 'stranger' }, { provider: 'corp', id: 'ada' }]
  }]
}

for (const [name, [claim, expected, fields]] of Object.entries(CLAIMS)) {
  t.test(`${name} leaves no password, provider, key or authenticator of an import`, async (t) => {
    const site = await setUp(t, fields)
    t.match((await site.left()).join(), /other.*api-key.*totp/)
    await claim(site)
    const account = await site.accounts.admin.find({ id: site.id })
    t.strictSame([account.emailVerified, await site.left()], [true, expected])
    t.equal(await outcome(site.accounts.logIn({ ...ada, email: account.email })), 'FPC_INVALID_CREDENTIALS')
  })
}

t.test('a change of address keeps only what its asker has shown', async (t) => {
  const pass = stopClock(t)
  const { accounts, lastSent, left } = await setUp(t)
  async function logIn () {
    pass(STEP)
    const { challenge } = await accounts.logIn({ ...ada, mode: 'token' })
    return accounts.mfa.verify({ challenge, method: 'totp', code: appCode(totpSecret) })
  }
  const [other, asker] = [await logIn(), await logIn()]
  await accounts.changeEmail(asker.login, { email: OTHER, password: ada.password })
  await accounts.confirmEmailChange(lastSent('change-email'))
  t.strictSame(await left(), ['password'])
  t.equal(await outcome(accounts.refresh(other)), 'FPC_INVALID_REFRESH_TOKEN')
  t.equal((await accounts.refresh(asker)).login.secondFactorAt, null)
})

t.test('an asker who came through a provider keeps that one', async (t) => {
  const identities = [{ provider: 'other', id: 'stranger' }, { provider: 'corp', id: 'ada' }]
  const site = await setUp(t, { identities, passwordHash: null, totpSecret: null })
  site.corp.user.email_verified = false
  const user = await site.withProvider()
  await user.post('/auth/change-email', { email: OTHER })
  await site.accounts.confirmEmailChange(site.lastSent('change-email'))
  t.strictSame([await site.left(), (await user.user()).email], [['corp'], OTHER])
})
