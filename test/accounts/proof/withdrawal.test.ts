import t from 'tap'
import { NEW_PASSWORD, outcome } from '../support/people.js'
import { ada } from '../support/site.js'
import { createProofSite, NEEDS_FACTOR, PROOF } from './site.js'

const ENDED = '401 FPC_UNAUTHORIZED'

async function changeAddress (site, browser, email) {
  await site.call(browser, '/change-email', { email, ...PROOF })
  await site.call(site.browser(), '/change-email/confirm', { token: site.lastSent('change-email').token })
}

t.test('a new app ends what the old one let in, and nothing else', async (t) => {
  const site = await createProofSite(t, { mfa: { trustDevice: 3600 } })
  const owner = await site.loggedIn()
  const app = await site.addApp(owner)
  await site.addMailedCodes(owner)
  await site.beStrict()
  const byApp = await site.withTwoFactors(app.answer, { trustDevice: true })
  const byCode = await site.withTwoFactors(site.mailedCode)
  const holders = [owner, byApp, byCode, await site.makeKey(byApp), await site.makeKey(byCode)]
  await site.call(byApp, '/change-email', { email: 'intruder@example.com', ...PROOF })
  const { token } = site.lastSent('change-email')

  await site.addApp(owner)
  t.strictSame(await Promise.all(holders.map(site.enter)), ['200', ENDED, '200', NEEDS_FACTOR, '200'])
  t.equal((await byApp.post('/auth/login', ada)).statusCode, 202, 'its device is no longer trusted')
  t.equal(outcome(await site.post('/change-email/confirm', { token })), '400 FPC_INVALID_TOKEN')
})

t.test('what a passkey gave ends with it, and does not return with another', async (t) => {
  const site = await createProofSite(t)
  const owner = await site.loggedIn()
  const [lost, kept] = [await site.addPasskey(owner), await site.addPasskey(owner)]
  await site.beStrict()
  const [byLost, byKept] = [await site.byPasskey(lost), await site.byPasskey(kept)]
  const keys = [await site.makeKey(byLost), await site.makeKey(byKept)]
  await byLost.send({ method: 'DELETE', url: `/auth/passkeys/${lost.id}`, payload: {} })
  t.strictSame(await Promise.all([byLost, ...keys].map(site.enter)), [NEEDS_FACTOR, NEEDS_FACTOR, '200'])
  await site.addPasskey(await site.byPasskey(kept))
  t.equal(await site.enter(keys[0]), NEEDS_FACTOR)
})

t.test('new backup codes end the logins of the old ones, but for the login that gets them', async (t) => {
  const site = await createProofSite(t)
  const { backupCodes } = await site.addApp(await site.loggedIn())
  await site.beStrict()
  const [owner, other] = await Promise.all(backupCodes.map((code) => site.withTwoFactors(() => ({ method: 'backup', code }))))
  await site.call(owner, '/mfa/backup-codes', PROOF)
  t.strictSame([await site.enter(owner), await site.enter(other)], ['200', ENDED])
})

t.test('a change of address ends what the old mailbox opened, but for the login that asked', async (t) => {
  const site = await createProofSite(t)
  const [asker, other, byPassword] = [await site.byMail(), await site.byMail(), await site.loggedIn()]
  await site.post('/email-login', ada)
  const { token } = site.lastSent('email-login')
  await changeAddress(site, asker, 'new@example.com')
  t.strictSame(await Promise.all([asker, other, byPassword].map(site.enter)), ['200', ENDED, '200'])
  await changeAddress(site, asker, ada.email)
  t.equal(outcome(await site.post('/email-login/verify', { token })), '401 FPC_INVALID_CREDENTIALS', 'no link returns')
})

t.test('and the second factor that it gave', async (t) => {
  const site = await createProofSite(t)
  const owner = await site.loggedIn()
  await site.addMailedCodes(owner)
  await site.beStrict()
  const other = await site.withTwoFactors(site.mailedCode)
  const key = await site.makeKey(other)
  const { challenge } = await site.call(owner, '/mfa/step-up')
  const answer = await site.mailedCode(challenge)
  await changeAddress(site, owner, 'new@example.com')
  t.strictSame(await Promise.all([owner, other, key].map(site.enter)), [NEEDS_FACTOR, ENDED, NEEDS_FACTOR])
  t.equal(outcome(await owner.post('/auth/mfa/step-up/verify', { challenge, ...answer })), '401 FPC_INVALID_CHALLENGE')
})

t.test('revoking a device ends the login that it let in', async (t) => {
  const site = await createProofSite(t, { mfa: { trustDevice: 3600 } })
  const owner = await site.loggedIn()
  const laptop = await site.withTwoFactors((await site.addApp(owner)).answer, { trustDevice: true })
  await site.call(laptop, '/login', ada)
  const [{ id }] = await site.accounts.mfa.listDevices(site.account.id)
  await owner.send({ method: 'DELETE', url: `/auth/mfa/devices/${id}` })
  t.strictSame([await site.enter(owner), await site.enter(laptop)], ['200', ENDED])
})

t.test('a device that is revoked while its login is under way lets nobody in', async (t) => {
  const site = await createProofSite(t, { mfa: { trustDevice: 3600 } })
  const owner = await site.loggedIn()
  const laptop = await site.withTwoFactors((await site.addApp(owner)).answer, { trustDevice: true })
  const [{ id }] = await site.accounts.mfa.listDevices(site.account.id)
  site.passport.addPolicy(async ({ strategy }) => {
    if (strategy !== 'session') await owner.send({ method: 'DELETE', url: `/auth/mfa/devices/${id}` })
    return true
  })
  t.equal((await laptop.post('/auth/login', ada)).statusCode, 401)
})

t.test('a removed passkey no longer stands in for the password', async (t) => {
  const site = await createProofSite(t)
  const key = await site.addPasskey(await site.loggedIn())
  const user = await site.byPasskey(key)
  t.equal(outcome(await user.send({ method: 'DELETE', url: `/auth/passkeys/${key.id}`, payload: {} })), '200')
  t.match(outcome(await user.post('/auth/mfa/totp/setup', {})), /^40[03] /)
})

t.test('a login that lacks a required factor makes no key', async (t) => {
  let isRequired = false
  const site = await createProofSite(t, { mfa: { required: () => isRequired } })
  const user = await site.loggedIn()
  isRequired = true
  t.equal(outcome(await user.post('/auth/api-keys', { name: 'Key', scopes: [], password: ada.password })), NEEDS_FACTOR)
})

t.test('a password that an administrator sets ends all that a reset would', async (t) => {
  const site = await createProofSite(t, { keys: { revokeOnReset: true } })
  const key = await site.makeKey(await site.loggedIn())
  await site.post('/email-login', ada)
  await site.accounts.admin.setPassword(site.account.id, NEW_PASSWORD)
  const mailed = await site.post('/email-login/verify', { token: site.lastSent('email-login').token })
  t.strictSame([await site.enter(key), outcome(mailed)], [ENDED, '401 FPC_INVALID_CREDENTIALS'])
})

t.test('what a node of the earlier release does to a login\'s second factor holds here too', async (t) => {
  const site = await createProofSite(t)
  const user = await site.loggedIn()
  await site.addApp(user)
  const renew = async () => outcome(await user.post('/auth/mfa/backup-codes', PROOF))
  await site.database.query('update auth_sessions set second_factor_at = null')
  t.equal(await renew(), NEEDS_FACTOR)
  site.wait(3600)
  await site.database.query('update auth_sessions set second_factor_at = ?', Date.now())
  t.equal(await renew(), '200')
})
