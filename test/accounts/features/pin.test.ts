// The example feature. It is here, and not with the other examples, so that it runs on every database.
import t from 'tap'
import { pin } from '../../../examples/pin/pin.js'
import { read } from '../../support/markdown.js'
import { captureWarnings } from '../../support/warnings.js'
import { appCode } from '../mfa/enrolled.js'
import { otherNode, stopClock } from '../support/interference.js'
import { addAccount, bob, createAdasSite, NEW_PASSWORD, outcome, root } from '../support/people.js'
import { ada, createService } from '../support/site.js'

const PIN = '314159'

async function setUp (t, options = {}) {
  const site = await createAdasSite(t, { features: [pin], mfa: { backupCodes: 1 }, ...options })
  async function logInWithPin (typed = PIN) {
    const browser = site.browser()
    const { challenge } = (await browser.post('/auth/login', ada)).json()
    return { ...browser, reply: await browser.post('/auth/mfa/verify', { challenge, method: 'pin', pin: typed }) }
  }
  return {
    ...site,
    logInWithPin,
    countPins: async () => (await site.database.query('select * from auth_pins')).length,
    withoutFeature: async () => (await createService(t, { database: otherNode(site.database) })).accounts
  }
}

t.test('it imports the public entry alone, and the guide quotes it', async (t) => {
  const source = read('examples/pin/pin.ts')
  t.strictSame(source.match(/(?<=from ')[^']+/g), ['fastify-passport-control/accounts'])
  const withoutIndent = (text) => text.replace(/^ +/gm, '')
  const quotes = [...read('docs/writing-a-feature.md').matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code)
  t.ok(quotes.length > 3)
  t.strictSame(quotes.filter((quote) => !withoutIndent(source).includes(withoutIndent(quote).trimEnd())), [])
})

t.test('a user sets a PIN with fresh proof, is told, and is then asked for it', async (t) => {
  const { account, loggedIn, post, reach, logInWithPin, lastSent, eventsOf } = await setUp(t)
  const [browser, other] = [await loggedIn(), await loggedIn()]
  const put = (payload, headers = {}) => browser.send({ method: 'PUT', url: '/auth/pin', payload, headers })
  t.equal(outcome(await put({ pin: PIN, password: 'wrong' })), '403 FPC_WRONG_PASSWORD')
  t.equal(outcome(await put({ ...ada, pin: '12' })), '400 INVALID_PIN')
  t.equal(outcome(await put({ ...ada, pin: PIN }, { origin: 'https://evil.example' })), '403 FPC_CROSS_ORIGIN')
  t.equal(outcome(await post('/pin/remove', ada)), '401 FPC_UNAUTHORIZED')
  t.equal(outcome(await put({ ...ada, pin: PIN })), '200')
  t.strictSame([await reach(browser), await reach(other)], [200, 401], 'a login that was made without it ends')
  t.match(lastSent('ways-in-changed'), { to: ada.email, text: 'password, a PIN as a second factor' })
  t.equal((await eventsOf(account)).at(-1), 'ways-in-changed')

  t.strictSame((await post('/login', ada)).json().methods, ['pin', 'backup'])
  const [wrong, malformed, right] = [await logInWithPin('000000'), await logInWithPin('x'), await logInWithPin()]
  t.strictSame([outcome(wrong.reply), outcome(malformed.reply), await reach(wrong), await reach(right)], ['401 FPC_INVALID_CODE', '400 INVALID_PIN', 401, 200])
})

t.test('its guesses are limited, and it serves for a step-up', async (t) => {
  const pass = stopClock(t)
  const { app, passport, accounts, account, logInWithPin } = await setUp(t, { limits: { codeGuesses: { points: 2, duration: 60 } } })
  app.get('/sensitive', { onRequest: [passport.guard(), accounts.mfa.guard()] }, async () => 'in')
  await accounts.pin.assign(account.id, PIN)
  const browser = await logInWithPin()
  const guesses = await Promise.all(['111111', '222222', '333333'].map((guess) => logInWithPin(guess)))
  t.strictSame(guesses.map(({ reply }) => reply.statusCode).sort(), [401, 401, 429])

  pass(301)
  t.equal(outcome(await browser.post('/auth/pin/remove', ada)), '403 FPC_SECOND_FACTOR_REQUIRED')
  const { challenge } = (await browser.post('/auth/mfa/step-up')).json()
  await browser.post('/auth/mfa/step-up/verify', { challenge, method: 'pin', pin: PIN })
  t.strictSame([outcome(await browser.get('/sensitive')), outcome(await browser.post('/auth/mfa/backup-codes', ada))], ['200', '200'])
  t.equal(outcome(await browser.post('/auth/pin/remove', ada)), '200')
  t.equal(outcome(await browser.get('/sensitive')), '403 FPC_SECOND_FACTOR_REQUIRED')
  t.strictSame(await accounts.mfa.status(account.id), { methods: [], backupCodesLeft: 0 })
})

t.test('beside an app, either answers, and turning the app off leaves the PIN', async (t) => {
  const { accounts, account, post, logInWithPin } = await setUp(t)
  await accounts.pin.assign(account.id, PIN)
  const browser = await logInWithPin()
  const { secret } = (await browser.post('/auth/mfa/totp/setup', ada)).json()
  await browser.post('/auth/mfa/totp/confirm', { code: appCode(secret) })
  const { challenge, methods } = (await post('/login', ada)).json()
  t.strictSame(methods, ['totp', 'pin', 'backup'])
  t.equal(outcome(await post('/mfa/verify', { challenge, method: 'totp' })), '400 FPC_INVALID_INPUT')
  t.equal(outcome(await post('/mfa/verify', { challenge, method: 'totp', code: appCode(secret, { drift: 1 }) })), '200')
  await browser.post('/auth/mfa/disable', { ...ada, method: 'totp' })
  t.strictSame((await post('/login', ada)).json().methods, ['pin', 'backup'])
})

t.test('an impersonator cannot set one, and a reset does not get past one', async (t) => {
  const { accounts, account, lastSent } = await setUp(t)
  await addAccount(accounts, root, { roles: ['admin'] })
  const { login } = await accounts.admin.impersonate(account.id, (await accounts.logIn(root)).login)
  await t.rejects(accounts.pin.set(login, { ...ada, pin: PIN }), { code: 'FPC_IMPERSONATION' })
  await accounts.pin.assign(account.id, PIN)
  await accounts.requestPasswordReset(ada)
  await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD })
  t.match(lastSent('password-changed').text, 'a PIN as a second factor')
  t.equal((await accounts.logIn({ ...ada, password: NEW_PASSWORD })).mfaRequired, true)
})

for (const isOn of [true, false]) {
  const state = isOn ? 'on' : 'switched off'
  async function withPin (t, fields = {}) {
    const site = await setUp(t)
    const { id } = await addAccount(site.accounts, bob, fields)
    await site.accounts.pin.assign(id, PIN)
    await site.accounts.pin.assign(site.account.id, PIN)
    return { ...site, id, node: isOn ? site.accounts : await site.withoutFeature() }
  }

  t.test(`a claim reaches its data, with the feature ${state}`, async (t) => {
    const { accounts, node, lastSent, countPins } = await withPin(t, { emailVerified: false })
    await accounts.resendConfirmation(bob)
    await node.confirmEmail(lastSent('confirm-email'))
    t.strictSame([await countPins(), (await accounts.logIn(bob)).mode], [1, 'cookie'])
  })

  t.test(`so do admin.secure and admin.resetMfa, with the feature ${state}`, async (t) => {
    const { accounts, account, node, id, countPins } = await withPin(t)
    t.match(await node.admin.listWaysIn(id), { length: 2, 1: { type: 'second-factor', name: 'pin' } })
    await node.admin.secure(id)
    t.strictSame([await countPins(), await accounts.admin.listWaysIn(id)], [1, []])
    await node.admin.resetMfa(account.id)
    t.strictSame([await countPins(), (await accounts.logIn(ada)).mode], [0, 'cookie'])
  })

  t.test(`so does a deletion, with the feature ${state}`, async (t) => {
    const { node, id, countPins } = await withPin(t)
    await node.admin.delete(id)
    t.equal(await countPins(), 1)
  })

  t.test(`so does an export, without the hash, with the feature ${state}`, async (t) => {
    const { accounts, node } = await withPin(t)
    const { login } = await accounts.mfa.verify({ challenge: (await accounts.logIn(bob)).challenge, method: 'pin', pin: PIN })
    const { pins } = (await node.exportAccount(login)).features.pin
    t.strictSame([pins.length, Object.keys(pins[0]), typeof pins[0].created_at], [1, ['created_at'], 'number'])
  })
}

t.test('switching the feature off does not let a password in alone', async (t) => {
  const warnings = captureWarnings(t)
  const { accounts, account, withoutFeature } = await setUp(t)
  await accounts.pin.assign(account.id, PIN)
  const node = await withoutFeature()
  const { challenge, mfaRequired, methods } = await node.logIn(ada)
  t.strictSame([mfaRequired, methods, warnings.map(({ code }) => code)], [true, [], ['FPC_WARN_FACTOR_OFF']])
  await t.rejects(node.mfa.verify({ challenge, method: 'pin', pin: PIN }), { code: 'FPC_INVALID_INPUT' })
  await t.rejects(node.mfa.verify({ challenge, method: 'backup', code: '' }), { code: 'FPC_INVALID_CODE' })
})
