import t from 'tap'
import { ada, createService } from '../support/site.js'
import { appCode, createEnrolled, outcome, PHONE, STEP, WRONG } from './enrolled.js'

const grace = { email: 'grace@example.com', password: 'a compiler of her own' }

const setUps = (mfa, login, password) => ({
  setUpTotp: () => mfa.setUpTotp(login, { password }),
  setUpEmail: () => mfa.setUpEmail(login, { password }),
  setUpSms: () => mfa.setUpSms(login, { password, phone: PHONE })
})

const changes = (mfa, login, password) => ({
  ...setUps(mfa, login, password),
  disable: () => mfa.disable(login, { password, method: 'totp' }),
  renewBackupCodes: () => mfa.renewBackupCodes(login, { password })
})

async function eachGives (t, calls: Record<string, () => Promise<unknown>>, expected) {
  for (const [name, call] of Object.entries(calls)) t.equal(await outcome(call()), expected, name)
}

for (const method of ['totp', 'email', 'sms']) {
  t.test(`${method} counts only once a code has confirmed it`, async (t) => {
    const { accounts, login, account, lastSent } = await createEnrolled(t, [])
    const { setUpTotp, setUpEmail, setUpSms } = setUps(accounts.mfa, login, ada.password)
    const setup = await { totp: setUpTotp, email: setUpEmail, sms: setUpSms }[method]!()
    const code = method === 'totp' ? appCode(setup.secret) : lastSent('mfa-code').code

    t.equal(await outcome(accounts.mfa.confirm(login, { method, code: WRONG })), 'FPC_WRONG_CODE')
    t.strictSame(await accounts.mfa.status(account.id), { methods: [], backupCodesLeft: 0 })
    const other = await accounts.logIn(ada)
    t.equal(other.mode, 'cookie', 'the password is still enough')
    t.equal(await outcome(accounts.mfa.confirm(other.login, { method, code })), 'FPC_NO_ENROLMENT', 'another login cannot confirm it')

    await accounts.mfa.confirm(login, { method, code })
    t.strictSame((await accounts.logIn(ada)).methods, [method, 'backup'])
    t.equal(lastSent('mfa-changed').to, ada.email)
    t.equal(await outcome(accounts.mfa.confirm(login, { method, code })), 'FPC_NO_ENROLMENT', 'it is confirmed once')
  })
}

t.test('a set-up lasts 10 minutes, and its sent code only codeLifetime', async (t) => {
  const { accounts, login, wait, lastSent } = await createEnrolled(t, [])
  const { secret } = await accounts.mfa.setUpTotp(login, ada)
  await accounts.mfa.setUpEmail(login, ada)
  wait(300)
  t.equal(await outcome(accounts.mfa.confirm(login, { method: 'email', code: lastSent('mfa-code').code })), 'FPC_WRONG_CODE')
  wait(300)
  t.equal(await outcome(accounts.mfa.confirm(login, { method: 'totp', code: appCode(secret) })), 'FPC_NO_ENROLMENT')
})

t.test('a code confirms only the number that it went to', async (t) => {
  const { accounts, login, account, lastSent } = await createEnrolled(t, [], { mfa: { codeLength: 10 } })
  await accounts.mfa.setUpSms(login, { ...ada, phone: PHONE })
  const { code } = lastSent('mfa-code')
  await accounts.mfa.setUpSms(login, { ...ada, phone: '+14155550199' })
  t.equal(await outcome(accounts.mfa.confirm(login, { method: 'sms', code })), 'FPC_WRONG_CODE')
  await accounts.mfa.confirm(login, { method: 'sms', code: lastSent('mfa-code').code })
  t.equal((await accounts.mfa.status(account.id)).methods[0].contact, '+***99')
})

t.test('the old app works until a new one is confirmed', async (t) => {
  const { accounts, login, secret: old, attempt, wait } = await createEnrolled(t)
  const { secret } = await accounts.mfa.setUpTotp(login, ada)
  t.equal(await attempt('totp', appCode(secret)), 'FPC_INVALID_CODE')
  t.equal(await attempt('totp', appCode(old)), 'ok')
  await accounts.mfa.confirm(login, { method: 'totp', code: appCode(secret) })
  wait(STEP)
  t.equal(await attempt('totp', appCode(old)), 'FPC_INVALID_CODE')
  t.equal(await attempt('totp', appCode(secret)), 'ok')
})

t.test('of two confirmations at once, one wins, and its backup codes work', async (t) => {
  const { accounts, login, attempt } = await createEnrolled(t, [])
  const code = appCode((await accounts.mfa.setUpTotp(login, ada)).secret)
  const results = await Promise.all([1, 2].map(() => accounts.mfa.confirm(login, { method: 'totp', code }).catch(() => undefined)))
  const won = results.filter(Boolean)
  t.equal(won.length, 1)
  t.equal(await attempt('backup', won[0].backupCodes[0]), 'ok')
})

t.test('the first factor ends the other logins, and a further one does not', async (t) => {
  const { accounts, login, lastSent, challenge } = await createEnrolled(t, [])
  const cookie = await accounts.logIn({ ...ada, remember: true })
  const tokens = await accounts.logIn({ ...ada, mode: 'token' })
  const first = await accounts.mfa.confirm(login, { method: 'totp', code: appCode((await accounts.mfa.setUpTotp(login, ada)).secret) })
  t.equal(await accounts.verifySessionToken(cookie.sessionToken), null)
  t.equal(await accounts.resumeRemembered(cookie.rememberToken), null)
  t.equal(await accounts.verifyAccessToken(tokens.accessToken), null)
  t.equal(await outcome(accounts.refresh(tokens)), 'FPC_INVALID_REFRESH_TOKEN')

  const later = await accounts.mfa.verify({ challenge: await challenge(), method: 'backup', code: first.backupCodes[0] })
  await accounts.mfa.setUpEmail(login, ada)
  await accounts.mfa.confirm(login, { method: 'email', code: lastSent('mfa-code').code })
  t.equal((await accounts.verifySessionToken(later.sessionToken))?.id, later.login.id)
})

t.test('each confirmation and each renewal replaces the backup codes', async (t) => {
  const { accounts, login, lastSent, backupCodes: first, attempt } = await createEnrolled(t)
  await accounts.mfa.setUpEmail(login, ada)
  const { backupCodes: second } = await accounts.mfa.confirm(login, { method: 'email', code: lastSent('mfa-code').code })
  t.equal(await attempt('backup', first[0]), 'FPC_INVALID_CODE')
  t.equal(await attempt('backup', second[0]), 'ok')
  const { backupCodes: third } = await accounts.mfa.renewBackupCodes(login, ada)
  t.equal(await attempt('backup', second[1]), 'FPC_INVALID_CODE')
  t.equal(await attempt('backup', third[1]), 'ok')
})

t.test('there are ten different backup codes by default', async (t) => {
  const { backupCodes } = await createEnrolled(t, ['totp'], { mfa: { backupCodes: undefined } })
  t.equal(new Set(backupCodes).size, 10)
  t.match(backupCodes.join(' '), /^([0-9a-hjkmnp-tv-z]{5}-[0-9a-hjkmnp-tv-z]{5} ?){10}$/)
})

t.test('the status masks contacts', async (t) => {
  const { accounts, account } = await createEnrolled(t, ['totp', 'email', 'sms'])
  const createdAt = new Date(Date.now() - STEP * 1000)
  t.strictSame(await accounts.mfa.status(account.id), {
    methods: [{ method: 'totp', contact: null, createdAt }, { method: 'sms', contact: '+***23', createdAt }, { method: 'email', contact: 'a***@example.com', createdAt }],
    backupCodesLeft: 2
  })
  t.equal(await outcome(accounts.mfa.status('nobody')), 'FPC_NOT_FOUND')
})

t.test('turning a method off ends open challenges, and the last takes the backup codes along', async (t) => {
  const { accounts, account, login, secret, challenge, sendCode, attempt, outbox } = await createEnrolled(t, ['totp', 'sms'])
  const open = await challenge()
  await sendCode(open, 'sms')
  outbox.length = 0
  await accounts.mfa.disable(login, { ...ada, method: 'totp' })
  t.equal(await outcome(accounts.mfa.sendCode({ challenge: open, method: 'sms' })), 'FPC_INVALID_CHALLENGE')
  t.equal(await attempt('totp', appCode(secret)), 'FPC_INVALID_CODE')
  t.strictSame((await accounts.logIn(ada)).methods, ['sms', 'backup'])
  t.equal(await outcome(accounts.mfa.disable(login, { ...ada, method: 'totp' })), 'FPC_METHOD_NOT_ENABLED')
  t.equal(await outcome(accounts.mfa.disable(login, { ...ada, method: 'backup' })), 'FPC_INVALID_INPUT')

  await accounts.mfa.disable(login, { ...ada, method: 'sms' })
  t.strictSame(await accounts.mfa.status(account.id), { methods: [], backupCodesLeft: 0 })
  t.equal((await accounts.logIn(ada)).mode, 'cookie')
  t.equal(await outcome(accounts.mfa.renewBackupCodes(login, ada)), 'FPC_METHOD_NOT_ENABLED')
  t.strictSame(outbox.map(({ kind }) => kind), ['mfa-changed', 'mfa-changed'])
})

t.test('every change needs the password', async (t) => {
  const { accounts, login, outbox } = await createEnrolled(t)
  outbox.length = 0
  await eachGives(t, changes(accounts.mfa, login, 'not the password'), 'FPC_WRONG_PASSWORD')
  await eachGives(t, changes(accounts.mfa, login, undefined), 'FPC_INVALID_INPUT')
  t.strictSame(outbox, [])
})

t.test('with a factor on, every sensitive change also needs it within lifetimes.freshLogin', async (t) => {
  const { accounts, login, secret, wait } = await createEnrolled(t, ['totp'], { lifetimes: { freshLogin: 60 } })
  wait(STEP)
  t.equal(await outcome(accounts.mfa.setUpTotp(login, ada)), 'ok')
  wait(1)
  await eachGives(t, {
    ...changes(accounts.mfa, login, ada.password),
    changePassword: () => accounts.changePassword(login, { currentPassword: ada.password, newPassword: grace.password }),
    changeEmail: () => accounts.changeEmail(login, { ...ada, email: grace.email }),
    unlinkIdentity: () => accounts.unlinkIdentity(login, { ...ada, provider: 'github' }),
    deleteAccount: () => accounts.deleteAccount(login, ada)
  }, 'FPC_SECOND_FACTOR_REQUIRED')

  const { challenge } = await accounts.mfa.startStepUp(login)
  const raised = await accounts.mfa.stepUp(login, { challenge, method: 'totp', code: appCode(secret) })
  t.equal(await outcome(accounts.mfa.disable(raised.login, { ...ada, method: 'totp' })), 'ok')
})

t.test('an address that is not confirmed can add nothing', async (t) => {
  const { accounts } = await createService(t, { requireConfirmedEmail: false })
  await accounts.register(ada)
  await eachGives(t, setUps(accounts.mfa, (await accounts.logIn(ada)).login, ada.password), 'FPC_NO_EMAIL')
})

t.test('an account with no address or password proves itself by a fresh login', async (t) => {
  const { accounts, account, login, database, wait, outbox } = await createEnrolled(t, [])
  await database.query('update auth_accounts set email = null, email_verified_at = null, password_hash = null')
  t.equal(await outcome(accounts.mfa.setUpEmail(login)), 'FPC_NO_EMAIL')
  const { secret, uri } = await accounts.mfa.setUpTotp(login)
  t.match(uri, `:${account.id}?`)
  wait(300)
  t.equal(await outcome(accounts.mfa.setUpTotp(login)), 'FPC_FRESH_LOGIN_REQUIRED')
  t.equal(await outcome(accounts.mfa.confirm(login, { method: 'totp', code: appCode(secret) })), 'ok')
  t.strictSame(outbox, [])
})

t.test('an impersonator can change nothing, and cannot use up the owner\'s guesses', async (t) => {
  const { accounts, account, secret, attempt, challenge } = await createEnrolled(t, ['totp'], { limits: { codeGuesses: { points: 1, duration: 900 } } })
  await accounts.admin.create({ ...grace, roles: ['admin'] })
  const { login } = await accounts.admin.impersonate(account.id, (await accounts.logIn(grace)).login)
  await eachGives(t, {
    ...changes(accounts.mfa, login, ada.password),
    confirm: () => accounts.mfa.confirm(login, { method: 'totp', code: WRONG }),
    startStepUp: () => accounts.mfa.startStepUp(login),
    stepUp: async () => accounts.mfa.stepUp(login, { challenge: await challenge(), method: 'totp', code: appCode(secret) })
  }, 'FPC_IMPERSONATION')
  t.equal(await attempt('totp', appCode(secret)), 'ok')
})

t.test('a login that has ended can change nothing', async (t) => {
  const { accounts, login } = await createEnrolled(t)
  const { secret } = await accounts.mfa.setUpTotp(login, ada)
  await accounts.logOut(login)
  await eachGives(t, {
    ...changes(accounts.mfa, login, ada.password),
    confirm: () => accounts.mfa.confirm(login, { method: 'totp', code: appCode(secret) })
  }, 'FPC_UNAUTHORIZED')
})

t.test('an administrator\'s reset removes every factor, login and challenge', async (t) => {
  const { accounts, account, login, secret, challenge, outbox } = await createEnrolled(t, ['totp', 'sms'])
  const admin = await accounts.admin.create(grace)
  const { login: by } = await accounts.logIn(grace)
  t.equal(await outcome(accounts.admin.resetMfa(account.id, by)), 'FPC_FORBIDDEN')
  await accounts.admin.addRole(admin.id, 'admin')
  t.equal(await outcome(accounts.admin.resetMfa(admin.id, by)), 'FPC_OWN_ACCOUNT')
  t.equal(await outcome(accounts.admin.resetMfa('nobody', by)), 'FPC_NOT_FOUND')

  const open = await challenge()
  outbox.length = 0
  await accounts.admin.resetMfa(account.id, by)
  t.strictSame(await accounts.mfa.status(account.id), { methods: [], backupCodesLeft: 0 })
  t.equal(await outcome(accounts.listSessions(login)), 'FPC_UNAUTHORIZED')
  t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: 'totp', code: appCode(secret) })), 'FPC_INVALID_CHALLENGE')
  t.strictSame(outbox.map(({ kind, to }) => [kind, to]), [['mfa-changed', ada.email]])
  t.equal((await accounts.listActivity(account.id)).items.find(({ type }) => type === 'mfa-reset')?.actorId, admin.id)
  t.equal((await accounts.logIn(ada)).mode, 'cookie')
})

t.test('deleting the account leaves no factor behind', async (t) => {
  const { accounts, login, challenge } = await createEnrolled(t, ['sms'])
  await challenge()
  await accounts.deleteAccount(login, ada)
  t.has((await accounts.storage.statistics()).rows, { factors: 0, backup_codes: 0, tokens: 0 })
})
