import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { appCode } from '../mfa/enrolled.js'
import { MINUTE, otherNode, stopClock } from '../support/interference.js'
import { addAccount, bob, NEW_PASSWORD, outcome } from '../support/people.js'
import { ada, createAccountSite } from '../support/site.js'
import { createAuthenticator } from './authenticator.js'
import { createPasskeySite, PROOF } from './site.js'

const REFUSED = '401 FPC_INVALID_CREDENTIALS'

async function addApp (browser) {
  const { secret } = (await browser.post('/auth/mfa/totp/setup', PROOF)).json()
  await browser.post('/auth/mfa/totp/confirm', { code: appCode(secret) })
}

t.test('a passkey logs in with no address, and a wrong answer does not', async (t) => {
  const { key, logInWith, loginOptions, reach, post, accounts, account, add, loggedIn, creationOptions, laptop } = await createPasskeySite(t)
  t.match(await loginOptions(), { rpId: 'app.example.com', allowCredentials: [] })
  t.equal(await reach((await logInWith(key)).browser), 200)
  t.equal(await reach((await logInWith(key, {}, { mode: 'token' })).json()), 200)

  await addAccount(accounts, bob)
  const bobs = await loggedIn(bob)
  await add(bobs)
  const faults = {
    'a bad signature': { badSignature: true },
    'no user present': { present: false },
    'another origin': { origin: 'https://app.example.com.example.net' },
    'a frame on another site': { crossOrigin: true },
    'another relying party': { rpId: 'example.net' },
    'another account\'s user handle': { userHandle: (await creationOptions(bobs)).user.id },
    'no user handle': { userHandle: undefined }
  }
  for (const [name, fault] of Object.entries(faults)) t.equal(outcome(await logInWith(key, fault)), REFUSED, name)
  t.equal(outcome(await logInWith(createAuthenticator())), '401 FPC_UNKNOWN_PASSKEY')
  for (const options of [await creationOptions(laptop), { rpId: 'app.example.com', challenge: 'bWFkZSB1cA' }]) {
    t.equal(outcome(await post('/passkeys/login', { credential: key.get(options) })), REFUSED, 'a challenge that is not for a login')
  }
  for (const response of [undefined, null, 'text', { userHandle: 1 }, { userHandle: 'a', clientDataJSON: '\0' }]) {
    t.equal(outcome(await post('/passkeys/login', { credential: { id: key.credentialId, response } })), REFUSED)
  }
  t.equal(outcome(await post('/passkeys/login', { credential: { id: 'a\0' } })), REFUSED)
  await accounts.admin.setStatus(account.id, 'banned')
  t.equal(outcome(await logInWith(key)), '401 FPC_ACCOUNT_BLOCKED')
})

t.test('a challenge works once, on any node, and expires', async (t) => {
  const pass = stopClock(t)
  const { key, loginOptions, post, database } = await createPasskeySite(t)
  const other = await createAccountSite(t, { features: [passkeys()], database: otherNode(database) })
  pass(60 * MINUTE)
  const body = { credential: key.get(await loginOptions()) }
  const late = { credential: key.get(await loginOptions()) }
  const replies = await Promise.all([1, 2].flatMap(() => [post('/passkeys/login', body), other.browser().post('/auth/passkeys/login', body)]))
  t.strictSame(replies.map(outcome).sort(), ['200', REFUSED, REFUSED, REFUSED])
  pass(10 * MINUTE + 1)
  t.equal(outcome(await post('/passkeys/login', late)), REFUSED)
})

t.test('a counter that has not risen is refused', async (t) => {
  const { add, laptop, logInWith } = await createPasskeySite(t)
  const key = await add(laptop, createAuthenticator({ counts: true }))
  const outcomes: string[] = []
  for (const counter of [5, 5, 0, 2 ** 32 - 1]) outcomes.push(outcome(await logInWith(key, { counter })))
  t.strictSame(outcomes, ['200', REFUSED, REFUSED, '200'])
})

t.test('a passkey is both factors and fresh proof only with user verification', async (t) => {
  const { key, laptop, logInWith, post } = await createPasskeySite(t, { mfa: { backupCodes: 1 } })
  const unverified = await logInWith(key, { verified: false })
  t.equal(outcome(await unverified.browser.post('/auth/change-password', { newPassword: NEW_PASSWORD })), '400 FPC_INVALID_INPUT')
  await addApp(laptop)
  const challenged = await logInWith(key, { verified: false })
  t.strictSame([challenged.statusCode, challenged.json().methods], [202, ['totp', 'backup']])
  t.equal(outcome(await post('/passkeys/answer/options', challenged.json())), '400 FPC_METHOD_NOT_ENABLED', 'it cannot be its own second factor')
  const { browser } = await logInWith(key)
  t.equal(outcome(await browser.post('/auth/change-password', { newPassword: NEW_PASSWORD })), '200')
})

t.test('password logins ask for a passkey only if the user has chosen that', async (t) => {
  const { key, laptop, browser, post, answer, add, accounts, loggedIn, loginOptions, remove, database } = await createPasskeySite(t)
  await addAccount(accounts, bob)
  const bobsKey = await add(await loggedIn(bob))
  t.equal(outcome(await post('/login', ada)), '200')
  t.equal(outcome(await laptop.post('/auth/passkeys/second-factor', { enabled: true, password: 'not the password' })), '403 FPC_WRONG_PASSWORD')
  await laptop.post('/auth/passkeys/second-factor', { enabled: true, ...PROOF })

  const phone = browser()
  const { challenge, methods } = (await phone.post('/auth/login', ada)).json()
  t.strictSame(methods, ['passkey', 'backup'])
  const forLogin = { challenge, method: 'passkey', credential: key.get(await loginOptions()) }
  t.equal(outcome(await phone.post('/auth/mfa/verify', forLogin)), '401 FPC_INVALID_CODE', 'the challenge of another ceremony')
  t.equal(outcome(await answer(phone, challenge, bobsKey, { userHandle: undefined })), '401 FPC_INVALID_CODE', 'another user\'s passkey')
  t.equal(outcome(await answer(phone, challenge, key, { badSignature: true })), '401 FPC_INVALID_CODE')
  t.equal(outcome(await answer(phone, challenge, key, { verified: false, userHandle: null })), '200')

  const without = await createAccountSite(t, { database: otherNode(database) })
  t.equal((await without.browser().post('/auth/login', ada)).statusCode, 202, 'with the feature off, the password alone opens nothing')
  t.equal(outcome(await remove(phone, key)), '200')
  t.equal(outcome(await post('/login', ada)), '200', 'the choice goes with the last passkey')
})

t.test('a passkey answers another factor\'s challenge, and a step-up', async (t) => {
  const pass = stopClock(t)
  const { key, laptop, browser, answer } = await createPasskeySite(t, { mfa: { backupCodes: 1 } })
  await addApp(laptop)
  const phone = browser()
  t.equal(outcome(await answer(phone, (await phone.post('/auth/login', ada)).json().challenge, key)), '200')
  pass(10 * MINUTE)
  t.equal(outcome(await phone.post('/auth/passkeys/register/options', PROOF)), '403 FPC_SECOND_FACTOR_REQUIRED')
  const { challenge } = (await phone.post('/auth/mfa/step-up')).json()
  t.equal(outcome(await answer(phone, challenge, key, {}, '/auth/mfa/step-up/verify')), '200')
  t.equal(outcome(await phone.post('/auth/passkeys/register/options', {})), '200')
})

t.test('where a second factor is required, a passkey counts, and the last one stays', async (t) => {
  let isRequired = false
  const { key, logInWith, post, remove } = await createPasskeySite(t, { mfa: { required: () => isRequired } })
  isRequired = true
  t.strictSame((await post('/login', ada)).json().methods, ['passkey'])
  t.equal((await logInWith(key, { verified: false })).statusCode, 202)
  t.equal(outcome(await remove((await logInWith(key)).browser, key)), '409 FPC_FACTOR_REQUIRED')
})

t.test('a key that only takes a touch is not both factors by way of a step-up, nor left as the only way in', async (t) => {
  const { key, laptop, logInWith, creationOptions, remove } = await createPasskeySite(t)
  const { browser } = await logInWith(key, { verified: false })
  t.strictSame((await browser.post('/auth/mfa/step-up')).json().methods, [])

  await laptop.post('/auth/passkeys/register', { credential: createAuthenticator().create(await creationOptions(laptop), { verified: false }) })
  await remove(laptop, key)
  await laptop.post('/auth/remove-password', PROOF)
  t.equal(outcome(await laptop.post('/auth/passkeys/second-factor', { enabled: true })), '409 FPC_SAME_FACTOR')
})

t.test('a trusted device and the password cannot replace a passkey that is required', async (t) => {
  const pass = stopClock(t)
  let isRequired = false
  const { key, browser, remove, logInWith } = await createPasskeySite(t, { mfa: { required: () => isRequired, trustDevice: 86_400 } })
  isRequired = true
  const phone = browser()
  const { challenge } = (await phone.post('/auth/login', ada)).json()
  const credential = key.get((await phone.post('/auth/passkeys/answer/options', { challenge })).json())
  await phone.post('/auth/mfa/verify', { challenge, method: 'passkey', credential, trustDevice: true })
  pass(10 * MINUTE)
  t.equal(outcome(await phone.post('/auth/login', ada)), '200')
  for (const reply of [await phone.post('/auth/passkeys/register/options', PROOF), await remove(phone, key)]) {
    t.equal(outcome(reply), '403 FPC_SECOND_FACTOR_REQUIRED')
  }
  const owner = (await logInWith(key)).browser
  await owner.post('/auth/passkeys/second-factor', { enabled: true })
  t.equal(outcome(await owner.post('/auth/passkeys/second-factor', { enabled: false })), '409 FPC_FACTOR_REQUIRED')
})
