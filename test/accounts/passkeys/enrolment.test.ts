// A passkey as the second factor that a login waits for, and the backup codes that a feature's factor comes with.
import { emailLogin } from 'fastify-passport-control/email-login'
import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { pin } from '../../../examples/pin/pin.js'
import { createAdasSite, outcome } from '../support/people.js'
import { ada } from '../support/site.js'
import { createAuthenticator } from './authenticator.js'
import { createPasskeySite, PROOF } from './site.js'

async function createWaitingSite (t, options = {}) {
  const mfa = { required: true, backupCodes: 2 }
  const site = await createAdasSite(t, { features: [passkeys(), emailLogin()], mfa, ...options })
  const wait = async () => (await site.post('/login', ada)).json().challenge
  const begin = (challenge) => site.post('/mfa/enrol', { challenge, method: 'passkey' })
  async function prepare (challenge, key = createAuthenticator(), faults = {}) {
    const credential = key.create((await begin(challenge)).json().options, faults)
    return { challenge, method: 'passkey', credential }
  }
  const offered = async (challenge?) => site.accounts.mfa.listEnrolmentMethods({ challenge: challenge ?? await wait() })
  return { ...site, wait, begin, prepare, offered, list: () => site.accounts.passkeys.list(site.account.id) }
}

t.test('a login that waits for a required factor adds a passkey', async (t) => {
  const { wait, prepare, offered, list, browser, post, lastSent } = await createWaitingSite(t)
  const [user, key, challenge] = [browser(), createAuthenticator(), await wait()]
  const slower = await prepare(await wait())
  t.strictSame(await offered(challenge), ['totp', 'email', 'sms', 'passkey'])
  const body = { ...await prepare(challenge, key), name: 'Laptop' }
  const { backupCodes } = (await user.post('/auth/mfa/enrol/confirm', body)).json()
  t.equal((await user.get('/auth/me')).json().email, ada.email)
  t.match(await list(), { items: [{ name: 'Laptop' }], secondFactor: true })
  t.match(lastSent('ways-in-changed'), { to: ada.email })
  t.equal(outcome(await user.post('/auth/mfa/totp/setup', PROOF)), '200', 'the login has two factors')
  for (const late of [body, slower]) {
    t.equal(outcome(await post('/mfa/enrol/confirm', late)), '401 FPC_INVALID_CHALLENGE')
  }

  const next = (await post('/login', ada)).json()
  t.strictSame(next.methods, ['passkey', 'backup'])
  t.equal(outcome(await post('/mfa/enrol', { ...next, method: 'passkey' })), '401 FPC_INVALID_CHALLENGE')
  t.equal(outcome(await post('/mfa/verify', { ...next, method: 'backup', code: backupCodes[0] })), '200')
  const credential = key.get((await post('/passkeys/login/options')).json())
  t.equal(outcome(await post('/passkeys/login', { credential })), '200')
})

t.test('a wrong or refused enrolment adds nothing', async (t) => {
  const { wait, prepare, list, post, passport } = await createWaitingSite(t)
  const confirm = (body) => post('/mfa/enrol/confirm', body).then(outcome)
  const [challenge, other] = [await wait(), await prepare(await wait())]
  t.equal(await confirm({ ...other, challenge }), '400 FPC_NO_ENROLMENT')
  const right = await prepare(challenge)
  t.equal(await confirm({ ...other, challenge }), '400 FPC_INVALID_PASSKEY', 'made for another challenge')
  t.equal(await confirm({ challenge, method: 'passkey' }), '400 FPC_INVALID_PASSKEY')
  t.equal(await confirm({ challenge, method: 'totp' }), '400 FPC_INVALID_INPUT')

  let isAllowed = false
  passport.addPolicy(() => isAllowed)
  t.equal(await confirm(right), '403 FPC_FORBIDDEN')
  t.match(await list(), { items: { length: 0 }, secondFactor: false })
  isAllowed = true
  t.equal(await confirm(right), '200')
})

t.test('only what can be added is offered', async (t) => {
  const cases = [
    [{ mfaSmsSetup: false, mfaEmailConfirm: false }, ['totp', 'passkey']],
    [{ mfaTotpConfirm: false, mfaEnrolConfirm: true, passkeySecondFactor: false }, ['totp', 'email', 'sms']],
    [{ passkeyRegister: { before () {} } }, ['totp', 'email', 'sms']],
    [{ passkeyRegister: { before () {} }, mfaEnrol: true, mfaEnrolConfirm: true }, ['totp', 'email', 'sms', 'passkey']]
  ] as const
  for (const [routes, methods] of cases) {
    const { offered, wait, post } = await createWaitingSite(t, { plugin: { routes } })
    const challenge = await wait()
    t.strictSame(await offered(challenge), methods)
    for (const method of ['totp', 'email', 'sms', 'passkey']) {
      const { statusCode } = await post('/mfa/enrol', { challenge, method, phone: '+14155550123' })
      t.equal(statusCode, methods.includes(method as never) ? 200 : 400, method)
    }
  }

  const { post, lastSent, offered } = await createWaitingSite(t)
  await post('/email-login', ada)
  const { challenge } = (await post('/email-login/verify', { token: lastSent('email-login').token })).json()
  t.strictSame(await offered(challenge), ['totp', 'sms', 'passkey'], 'a mailed login')
})

t.test('turning a passkey on gives backup codes to an account that has none', async (t) => {
  const { laptop, post, accounts, account } = await createPasskeySite(t, { features: [pin], mfa: { backupCodes: 2 } })
  const turn = async (enabled) => (await laptop.post('/auth/passkeys/second-factor', { ...PROOF, enabled })).json()
  const { backupCodes } = await turn(true)
  t.equal(backupCodes.length, 2)
  t.strictSame(await turn(true), { ok: true })

  const { challenge } = (await laptop.post('/auth/mfa/step-up')).json()
  await laptop.post('/auth/mfa/step-up/verify', { challenge, method: 'backup', code: backupCodes[0] })
  const added = await laptop.send({ method: 'PUT', url: '/auth/pin', payload: { ...PROOF, pin: '123456' } })
  t.strictSame(added.json(), { ok: true }, 'the codes that are left stay')
  t.equal((await accounts.mfa.status(account.id)).backupCodesLeft, 1)
  const waiting = (await post('/login', ada)).json()
  t.equal(outcome(await post('/mfa/verify', { ...waiting, method: 'backup', code: backupCodes[1] })), '200')
})

t.test('so does any feature\'s route, but no call whose caller would not see them', async (t) => {
  const { loggedIn, post, accounts, account } = await createAdasSite(t, { features: [pin], mfa: { backupCodes: 2 } })
  const reply = await (await loggedIn()).send({ method: 'PUT', url: '/auth/pin', payload: { ...PROOF, pin: '123456' } })
  const waiting = (await post('/login', ada)).json()
  const [code] = reply.json().backupCodes
  t.equal(outcome(await post('/mfa/verify', { ...waiting, method: 'backup', code })), '200')
  await accounts.admin.resetMfa(account.id)
  await accounts.pin.assign(account.id, '123456')
  t.equal((await accounts.mfa.status(account.id)).backupCodesLeft, 0)
})
