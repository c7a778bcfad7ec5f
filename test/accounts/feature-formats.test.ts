// Databases that releases wrote with every opt-in feature on. What they issued keeps exactly its rights.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { read, root } from '../support/markdown.js'
import { byApp, createFeaturesSite, named, PROOF } from './fixtures/features-site.js'
import { FOLDER, pathOf } from './fixtures/files.js'
import { logInAtProvider } from './fixtures/site.js'
import { appCode } from './mfa/enrolled.js'
import { createDatabase, isPostgres } from './support/databases.js'
import { HOUR, MINUTE, stopClock } from './support/interference.js'
import { outcome } from './support/people.js'

const FIXTURES = new Set(readdirSync(join(root, FOLDER)).flatMap((file) => /^features-\d+/.exec(file) ?? []))
const NEEDS_FACTOR = '403 FPC_SECOND_FACTOR_REQUIRED'

// `strict` is the organisation that requires a second factor, and `any` and `recent` are mfa.guard() without and with
// a `maxAge`. `change` is a sensitive change with the password, and `bare` is one without.
const ALL = 'strict any recent change'
const CAREFUL = ['backup', 'email', 'totp']

/** For each login: its account, its rights, its rights once it is no longer fresh, and the methods of its step-up. */
const LOGINS = {
  password: ['plain', 'change', 'change', []],
  passwordToken: ['plain', 'change', 'change', []],
  mail: ['plain', 'change', 'change', []],
  resumed: ['plain', 'change', 'change', []],
  provider: ['social', 'change bare', '', []],
  factorTurnedOff: ['lapsed', 'change', 'change', []],
  // What these two may change depends on whether a rule asks for their passkey, and not on what is stored.
  passwordBesidePasskey: ['verified', '', '', ['passkey'], { changes: false }],
  touch: ['touch', '', '', [], { changes: false }],
  passkey: ['verified', `${ALL} bare`, 'strict any', ['passkey'], { changesLater: false }],
  passkeyToken: ['verified', `${ALL} bare`, 'strict any', ['passkey'], { changesLater: false }],
  passwordAndPasskey: ['guarded', `${ALL} bare`, 'strict any', ['passkey']],
  touchAndApp: ['touch-and-app', ALL, 'strict any', ['backup', 'totp']],
  passwordAndApp: ['careful', ALL, 'strict any', CAREFUL],
  passwordAndAppToken: ['careful', ALL, 'strict any', CAREFUL],
  passwordAndMailedCode: ['careful', ALL, 'strict any', CAREFUL],
  passwordAndBackupCode: ['careful', ALL, 'strict any', CAREFUL],
  mailAndApp: ['careful', ALL, 'strict any', ['backup', 'totp']],
  trustedDevice: ['careful', '', '', CAREFUL],
  impersonation: ['careful', '', '', []],
  oldFactor: ['owner', 'strict any', 'strict any', ['backup', 'totp']],
  resumedWithApp: ['owner', 'strict any', 'strict any', ['backup', 'totp']]
} as Record<string, [string, string, string, string[], { changes?: boolean, changesLater?: boolean }?]>

/** For each key: its account, and the statuses of a route of no organisation, of the open one and of the strict one. */
const KEYS = {
  password: ['plain', 200, 200, 403],
  passwordInOpen: ['plain', 401, 200, 404],
  passwordInStrict: ['plain', 401, 404, 403],
  beforeFactor: ['careful', 200, 200, 403],
  factor: ['careful', 200, 200, 200],
  factorInOpen: ['careful', 401, 200, 404],
  factorInStrict: ['careful', 401, 404, 200],
  application: ['careful', 200, 200, 403],
  factorTurnedOff: ['lapsed', 200, 200, 403],
  passkey: ['verified', 200, 200, 200],
  touch: ['touch', 200, 200, 403]
}

// A password that is needed and left out is a mistake in the input.
const isRefusal = (reply) => reply.statusCode === 403 || outcome(reply) === '400 FPC_INVALID_INPUT'

async function open (t, fixture) {
  const issued = JSON.parse(read(`${pathOf(fixture)}.json`))
  // The apps' last codes have been used.
  const pass = stopClock(t, issued.now + 30_000)
  const database = await createDatabase(t)
  await database.handle[isPostgres ? 'query' : 'exec'](read(`${pathOf(fixture)}.sql`))
  const site = await createFeaturesSite(t, root, database)
  const [openUrl, strictUrl] = ['open', 'strict'].map((name) => `/teams/${issued.organizations[name]}`)
  const makeKey = (user, proof) => user.post('/auth/api-keys', { name: 'New', scopes: [], ...proof })

  /** Anything but a success or a refusal is listed too, so that it fails the comparison. */
  async function rightsOf (user, changes = true) {
    const replies = {
      strict: await user.get(strictUrl),
      any: await user.get('/any-factor'),
      recent: await user.get('/recent-factor'),
      ...changes && { change: await makeKey(user, PROOF), bare: await makeKey(user, {}) }
    }
    return Object.entries(replies).filter(([, reply]) => !isRefusal(reply))
      .map(([right, reply]) => reply.statusCode < 300 ? right : `${right}: ${outcome(reply)}`).join(' ')
  }

  async function stepUpMethodsOf (user) {
    const reply = await user.post('/auth/mfa/step-up')
    if (reply.statusCode === 401 || reply.statusCode >= 500) throw new Error(reply.body)
    return reply.json().methods?.sort() ?? []
  }

  const whoIs = async (user) => {
    const { id } = (await user.get(openUrl)).json()
    return Object.keys(issued.ids).find((name) => issued.ids[name] === id)
  }
  return { ...site, ...issued, pass, openUrl, strictUrl, makeKey, rightsOf, stepUpMethodsOf, whoIs }
}

t.ok(FIXTURES.has('features-5'))

for (const fixture of FIXTURES) {
  // In format 5, a passkey that was turned on as a factor came without backup codes.
  const withCodes = (methods) => fixture === 'features-5' ? methods : ['backup', ...methods]

  t.test(`${fixture}: each login keeps its rights, and loses the fresh ones in time`, async (t) => {
    const { client, logins, pass, rightsOf, stepUpMethodsOf, whoIs } = await open(t, fixture)
    t.strictSame(Object.keys(logins).sort(), Object.keys(LOGINS).sort())
    const users = Object.fromEntries(Object.keys(LOGINS).map((name) => [name, client(logins[name])]))
    for (const [name, [account, rights, , methods, { changes = true } = {}]] of Object.entries(LOGINS)) {
      t.equal(await whoIs(users[name]), account, `${name} is logged in`)
      t.equal(await rightsOf(users[name], changes), rights, `${name} has its rights`)
      const expected = account === 'guarded' ? withCodes(methods) : methods
      t.strictSame(await stepUpMethodsOf(users[name]), expected, `${name} has its methods for a step-up`)
    }
    pass(5 * MINUTE)
    for (const [name, [, , rights, , { changes = true, changesLater = changes } = {}]] of Object.entries(LOGINS)) {
      t.equal(await rightsOf(users[name], changesLater), rights, `${name} has its later rights`)
    }
  })

  t.test(`${fixture}: remember-me cookies and refresh tokens resume with the rights of their login`, async (t) => {
    const { client, logins, pass, rightsOf, stepUpMethodsOf, whoIs } = await open(t, fixture)
    pass(48 * HOUR)
    const remembered = ['password', 'mail', 'resumed', 'passkey', 'touchAndApp', 'passwordAndApp', 'mailAndApp']
    for (const name of [...remembered, 'resumedWithApp', 'passwordToken', 'passkeyToken', 'passwordAndAppToken']) {
      const [account, , rights, methods, { changesLater = true } = {}] = LOGINS[name]
      const { cookies, refreshToken } = logins[name]
      const user = client(cookies ? { cookies } : await client().call('/refresh-token', { refreshToken }))
      t.equal(await whoIs(user), account, `${name} is resumed`)
      t.equal(await rightsOf(user, changesLater), rights, `${name} has its rights`)
      t.strictSame(await stepUpMethodsOf(user), methods, `${name} has its methods for a step-up`)
    }
  })

  t.test(`${fixture}: a new key is as strong as the stored login that makes it`, async (t) => {
    const { client, logins, makeKey, strictUrl } = await open(t, fixture)
    const expected = { password: NEEDS_FACTOR, mail: NEEDS_FACTOR, passwordAndApp: '200', passkey: '200' }
    for (const [name, result] of Object.entries(expected)) {
      const { key } = (await makeKey(client(logins[name]), PROOF)).json()
      t.equal(outcome(await client({ key }).get(strictUrl)), result, name)
    }
  })

  t.test(`${fixture}: each key keeps its rights, scopes, limit and expiry`, async (t) => {
    const { client, keys, ids, pass, openUrl, strictUrl } = await open(t, fixture)
    for (const [name, [account, ...statuses]] of Object.entries(KEYS)) {
      const user = client({ key: keys[name] })
      const replies = [await user.get('/read'), await user.get(openUrl), await user.get(strictUrl)]
      t.strictSame(replies.map(({ statusCode }) => statusCode), statuses, name)
      for (const reply of replies) if (reply.statusCode === 200) t.equal(reply.json().id, ids[account])
      t.equal((await user.get('/write')).statusCode, statuses[0] === 401 ? 401 : 403, `${name} gains no scope`)
      t.equal((await user.get('/auth/me')).statusCode, 401, `${name} is no login`)
    }
    const write = async () => (await client({ key: keys.limited }).get('/write')).statusCode
    t.strictSame([await write(), await write(), await write()], [200, 200, 429])
    pass(HOUR)
    t.equal(await write(), 401)
  })

  t.test(`${fixture}: a stored login or key loses its second factor with the account's factors`, async (t) => {
    const { accounts, client, logins, keys, ids, strictUrl } = await open(t, fixture)
    const user = client(logins.passwordAndApp)
    // A login of format 5 does not say which factor it gave, so any removal takes its proof.
    await user.call('/mfa/disable', { ...PROOF, method: 'email' })
    if ((await user.get(strictUrl)).statusCode === 200) await user.call('/mfa/disable', { ...PROOF, method: 'totp' })
    await accounts.passkeys.removeAll(ids.verified)
    const holders = { app: user, mail: client(logins.passwordAndMailedCode), passkey: client(logins.passkey) }
    for (const name of ['factor', 'factorInStrict', 'passkey']) holders[`the key ${name}`] = client({ key: keys[name] })
    for (const [name, holder] of Object.entries(holders)) {
      t.match(outcome(await holder.get(strictUrl)), /^40[13] /, name)
    }
  })

  t.test(`${fixture}: a stored key keeps its second factor when its owner adds another`, async (t) => {
    const { client, logins, keys, strictUrl } = await open(t, fixture)
    const user = client(logins.passkey)
    const { secret } = await user.call('/mfa/totp/setup', PROOF)
    await user.call('/mfa/totp/confirm', { code: appCode(secret) })
    t.equal(outcome(await client({ key: keys.passkey }).get(strictUrl)), '200')
  })

  t.test(`${fixture}: passkeys count as what they did, and the provider finds its account`, async (t) => {
    const { client, passkeys, ids, rightsOf, whoIs } = await open(t, fixture)
    for (const [name, rights] of [['verified', 'strict any recent'], ['guarded', 'strict any recent'], ['touch', '']]) {
      const user = client()
      await user.logInWith(passkeys[name])
      t.strictSame([await whoIs(user), await rightsOf(user, false)], [name, rights])
    }
    t.strictSame((await client().logInWith(passkeys['touch-and-app'])).methods.sort(), ['backup', 'totp'])
    t.strictSame((await client().call('/login', named('guarded'))).methods.sort(), withCodes(['passkey']))
    t.equal((await client().call('/login', named('verified'))).account.id, ids.verified)
    t.equal((await logInAtProvider(client())).id, ids.social)
  })

  t.test(`${fixture}: a trusted device skips the challenge, and counts as no factor`, async (t) => {
    const { client, trusted: { cookies, deviceToken }, rightsOf, whoIs } = await open(t, fixture)
    const browser = client({ cookies })
    await browser.call('/login', named('careful'))
    const app = client(await client().call('/login', { ...named('careful'), mode: 'token', deviceToken }))
    for (const user of [browser, app]) t.strictSame([await whoIs(user), await rightsOf(user)], ['careful', ''])
    t.equal((await client().call('/login', named('careful'))).mfaRequired, true)
    t.equal((await client({ cookies }).call('/login', named('owner'))).mfaRequired, true)
  })

  t.test(`${fixture}: each mailed login works once, as one factor`, async (t) => {
    const { client, mails: { link, code, withFactor, signUp }, rightsOf, whoIs } = await open(t, fixture)
    for (const body of [{ token: link.token }, { attempt: code.attempt, code: code.code }]) {
      const user = client()
      await user.call('/email-login/verify', body)
      t.strictSame([await whoIs(user), await rightsOf(user)], ['plain', 'change'])
      t.equal((await client().post('/auth/email-login/verify', body)).statusCode, 401)
    }
    const verify = ({ token }) => client().call('/email-login/verify', { token })
    t.strictSame((await verify(withFactor)).methods.sort(), ['backup', 'totp'])
    t.has((await verify(signUp)).account, { email: 'newcomer@example.com', emailVerified: true })
  })

  t.test(`${fixture}: a login that waits for a second factor takes the methods that it did`, async (t) => {
    const { client, waiting, apps, backupCodes, passkeys, rightsOf, stepUpMethodsOf } = await open(t, fixture)
    const finish = ({ challenge }, answer, user = client()) => user.call('/mfa/verify', { challenge, ...answer })

    const browser = client()
    await finish(waiting.afterPassword, { method: 'email', code: waiting.sentCode }, browser)
    t.match(Object.keys(browser.cookies).join(), 'remember')

    await t.rejects(client().byMail(waiting.afterMail.challenge), /\/mfa\/send was refused.*"statusCode":4/)
    const app = client(await finish(waiting.afterMail, byApp(apps.careful)))
    // These come last, since a change to an account ends its challenges.
    t.strictSame([await rightsOf(browser), await stepUpMethodsOf(browser)], [ALL, CAREFUL])
    t.strictSame([await rightsOf(app), await stepUpMethodsOf(app)], [ALL, ['backup', 'totp']])

    const toucher = client()
    await t.rejects(toucher.byPasskey(passkeys['touch-and-app'], waiting.afterTouch.challenge), /"statusCode":4/)
    await finish(waiting.afterTouch, { method: 'backup', code: backupCodes['touch-and-app'][0] }, toucher)
    t.strictSame([await rightsOf(toucher), await stepUpMethodsOf(toucher)], [ALL, ['backup', 'totp']])

    const guarded = client()
    await finish(waiting.forPasskey, await guarded.byPasskey(passkeys.guarded, waiting.forPasskey.challenge), guarded)
    t.equal(await rightsOf(guarded), `${ALL} bare`)
  })

  t.test(`${fixture}: a login that waits for a required factor can add one`, async (t) => {
    const { client, waiting: { enrolment: { challenge } } } = await open(t, fixture)
    const user = client()
    const { secret } = await user.call('/mfa/enrol', { challenge, method: 'totp' })
    t.equal((await user.get('/auth/admin/accounts')).statusCode, 401)
    t.equal((await user.call('/mfa/enrol/confirm', { challenge, ...byApp(secret) })).backupCodes.length, 2)
    for (const url of ['/auth/admin/accounts', '/recent-factor']) t.equal(outcome(await user.get(url)), '200', url)
  })

  t.test(`${fixture}: an open step-up can be finished, but not by mail after a mailed login`, async (t) => {
    const { client, waiting: { stepUp, stepUpAfterMail }, apps, rightsOf, stepUpMethodsOf } = await open(t, fixture)
    const user = client(stepUp)
    t.equal(await rightsOf(user), '')
    await user.call('/mfa/step-up/verify', { challenge: stepUp.challenge, ...await user.byMail(stepUp.challenge) })

    const mailed = client(stepUpAfterMail)
    await t.rejects(mailed.byMail(stepUpAfterMail.challenge), /\/mfa\/send was refused.*"statusCode":4/)
    await mailed.call('/mfa/step-up/verify', { challenge: stepUpAfterMail.challenge, ...byApp(apps.careful) })
    t.equal(await rightsOf(user), ALL)
    t.strictSame([await rightsOf(mailed), await stepUpMethodsOf(mailed)], [ALL, ['backup', 'totp']])
  })

  t.test(`${fixture}: members keep their roles, and the invitation fits its address once`, async (t) => {
    const { client, logins, organizations, invitation: token } = await open(t, fixture)
    const accept = (user) => user.post('/auth/invitations/accept', { token })
    const invited = client()
    await invited.call('/login', named('invited'))
    t.match(outcome(await accept(client(logins.password))), /^4/)
    t.equal(outcome(await accept(invited)), '200')
    t.match(outcome(await accept(invited)), /^4/)

    const { items } = (await client(logins.oldFactor).get(`/auth/organizations/${organizations.open}/members`)).json()
    const withRole = (role) => items.filter((member) => member.role === role).map(({ email }) => email)
    t.strictSame([withRole('owner'), withRole('admin')], [['owner@example.com'], ['invited@example.com']])
    t.equal(withRole('member').length, 8)
  })
}
