// With passwords off, an administrator's removal of passkeys leaves a login that can be finished.
import { emailLogin } from 'fastify-passport-control/email-login'
import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { outcome } from '../mfa/enrolled.js'
import { ada, createAccountSite } from '../support/site.js'
import { createAuthenticator } from './authenticator.js'

/** Ada has come in by a recovery link, and has added a passkey. */
async function setUp (t, features: unknown[] = []) {
  const options = { passwords: false, mfa: { backupCodes: 1 }, features: [passkeys(), ...features] }
  const site = await createAccountSite(t, options)
  const { id } = await site.accounts.admin.create({ email: ada.email })
  const follow = (user = site.browser()) =>
    user.post('/auth/recover-account/confirm', { token: site.lastSent('recover-account').token })
  const user = site.browser()
  await site.accounts.admin.startRecovery(id)
  await follow(user)
  const creation = (await user.post('/auth/passkeys/register/options', {})).json()
  const added = await user.post('/auth/passkeys/register', { credential: createAuthenticator().create(creation) })
  return { ...site, id, user, follow, passkey: added.json() }
}

t.test('the owner cannot remove the last one, and is mailed a link when an administrator does', async (t) => {
  const { accounts, id, user, follow, passkey } = await setUp(t)
  const refusal = await user.send({ method: 'DELETE', url: `/auth/passkeys/${passkey.id}`, payload: {} })
  t.match(refusal.json(), { code: 'FPC_LAST_WAY_IN', message: /First add another way in/ })
  await accounts.passkeys.removeAll(id)
  t.equal((await follow()).json().account.id, id)
})

t.test('the removal is refused where one mailbox would have to be both steps', async (t) => {
  const { accounts, id, user, follow, lastSent } = await setUp(t, [emailLogin()])
  await user.post('/auth/mfa/email/setup', {})
  const [code] = (await user.post('/auth/mfa/email/confirm', { code: lastSent('mfa-code').code })).json().backupCodes
  await accounts.admin.startRecovery(id)
  await accounts.mfa.verify({ challenge: (await follow()).json().challenge, method: 'backup', code })

  t.equal(await outcome(accounts.passkeys.removeAll(id)), 'FPC_SAME_FACTOR')
  await accounts.admin.resetMfa(id)
  t.equal(await outcome(accounts.passkeys.removeAll(id)), 'ok')
})
