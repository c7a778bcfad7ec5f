import t from 'tap'
import { outcome } from '../support/people.js'
import { ada } from '../support/site.js'
import { createProofSite, NEEDS_FACTOR, PROOF } from './site.js'

const RULES = {
  'a strict organisation': { begin: (site) => site.beStrict() },
  'a guard': { begin: (site) => site.accounts.mfa.guard() },
  'the administration': {
    options: { plugin: { adminSecondFactor: true } },
    begin: (site) => site.accounts.admin.addRole(site.account.id, 'admin')
  }
}

for (const [name, { options, begin }] of Object.entries<any>(RULES)) {
  t.test(`where ${name} would take the passkey, the password alone changes no way in`, async (t) => {
    const site = await createProofSite(t, options)
    const key = await site.addPasskey(await site.loggedIn())
    const user = await site.loggedIn()
    t.equal(outcome(await user.post('/auth/mfa/totp/setup', PROOF)), '200', 'with no rule, it does')
    await begin(site)

    const changes = () => Promise.all([
      user.post('/auth/mfa/totp/setup', PROOF),
      user.post('/auth/mfa/email/setup', PROOF),
      user.post('/auth/passkeys/register/options', PROOF)
    ]).then((replies) => replies.map(outcome))
    t.strictSame(await changes(), Array(3).fill(NEEDS_FACTOR))
    const removal = await user.send({ method: 'DELETE', url: `/auth/passkeys/${key.id}`, payload: PROOF })
    t.equal(outcome(removal), NEEDS_FACTOR)
    t.ok(await site.makeKey(user), 'other changes need only the password')

    const { challenge } = await site.call(user, '/mfa/step-up')
    await site.call(user, '/mfa/step-up/verify', { challenge, ...await site.signedBy(key)(challenge) })
    t.strictSame(await changes(), ['200', '202', '200'])
  })
}

t.test('an app that was being set up before the passkey came cannot be turned on past it', async (t) => {
  const site = await createProofSite(t)
  await site.beStrict()
  const [owner, intruder] = [await site.loggedIn(), await site.loggedIn()]
  await site.call(intruder, '/mfa/email/setup', PROOF)
  const { code } = site.lastSent('mfa-code')
  await site.addPasskey(owner)
  t.equal(outcome(await intruder.post('/auth/mfa/email/confirm', { code })), NEEDS_FACTOR)
})

t.test('the login that has just added a passkey can turn it on, and has no second factor by that', async (t) => {
  const site = await createProofSite(t)
  await site.beStrict()
  const user = await site.loggedIn()
  await site.addPasskey(user)
  t.equal(await site.enter(user), NEEDS_FACTOR)
  t.equal(outcome(await user.post('/auth/passkeys/second-factor', { enabled: true, ...PROOF })), '200')
})

const BESIDE = {
  async 'the password' (site, key) {
    await site.withTwoFactors(site.signedBy(key))
  },
  async 'an app' (site, key, app) {
    const browser = await site.byPasskey(key)
    await site.call(browser, '/mfa/verify', { challenge: browser.reply.challenge, ...app.answer() })
  }
}

for (const [name, show] of Object.entries(BESIDE)) {
  t.test(`a PIN on a key that took only a touch counts once it has been seen beside ${name}`, async (t) => {
    const site = await createProofSite(t)
    const owner = await site.loggedIn()
    const key = await site.addPasskey(owner, { verified: false })
    const app = await site.addApp(owner)
    for (const time of ['first', 'second']) t.ok((await site.byPasskey(key)).reply.mfaRequired, `the ${time} time`)
    await show(site, key, app)
    t.notOk((await site.byPasskey(key)).reply.mfaRequired)
  })
}

t.test('but not beside an old cookie', async (t) => {
  const site = await createProofSite(t)
  const user = await site.loggedIn()
  const key = await site.addPasskey(user, { verified: false })
  await site.beStrict()
  site.wait(3600)
  const { challenge } = await site.call(user, '/mfa/step-up')
  await site.call(user, '/mfa/step-up/verify', { challenge, ...await site.signedBy(key)(challenge) })
  t.equal(outcome(await user.post('/auth/mfa/totp/setup', {})), '400 FPC_INVALID_INPUT', 'the password is still needed')
  t.equal(await site.enter(await site.byPasskey(key)), NEEDS_FACTOR)
})

t.test('one mailbox is never both factors', async (t) => {
  const site = await createProofSite(t, { mfa: { trustDevice: 3600 } })
  await site.beStrict()
  const user = await site.byMail()
  await site.addMailedCodes(user)
  t.strictSame([await site.enter(user), (await site.call(user, '/mfa/step-up')).methods], [NEEDS_FACTOR, ['backup']])

  const trusted = await site.withTwoFactors(site.mailedCode, { trustDevice: true })
  t.equal(await site.enter(trusted), '200')
  t.strictSame((await site.byMail(trusted)).reply.methods, ['backup'], 'nor by way of a trusted device')
  t.equal((await trusted.post('/auth/login', ada)).statusCode, 200)
})

t.test('a refresh does not prolong a login that a new requirement would refuse', async (t) => {
  let isRequired = false
  const site = await createProofSite(t, { mfa: { required: () => isRequired } })
  const { refreshToken } = await site.tokensOf()
  isRequired = true
  t.equal(outcome(await site.post('/refresh-token', { refreshToken })), '401 FPC_INVALID_REFRESH_TOKEN')
  isRequired = false
  t.equal(outcome(await site.post('/refresh-token', { refreshToken })), '200', 'and the refusal has spent nothing')
})
