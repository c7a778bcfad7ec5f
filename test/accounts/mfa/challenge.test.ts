import t from 'tap'
import { ada } from '../support/site.js'
import { addNode, appCode, createEnrolled, outcome, PHONE } from './enrolled.js'

const NEW_PASSWORD = 'a password from the reset'

for (const [method, to] of [['email', ada.email], ['sms', PHONE]]) {
  t.test(`a code by ${method} belongs to one challenge, and a new one replaces it`, async (t) => {
    const { accounts, challenge, sendCode, lastSent } = await createEnrolled(t, ['email', 'sms'], { mfa: { codeLength: 10 } })
    const answer = (challenge, method, code) => outcome(accounts.mfa.verify({ challenge, method, code }))
    const [mine, other] = [await challenge(), await challenge()]
    const replaced = await sendCode(mine, method)
    const code = await sendCode(mine, method)
    t.match(code, /^\d{10}$/)
    t.has(lastSent('mfa-code'), { channel: method, to })
    t.match(lastSent('mfa-code').text, code)

    t.equal(await answer(other, method, code), 'FPC_INVALID_CODE', 'on another challenge')
    t.equal(await answer(mine, method === 'sms' ? 'email' : 'sms', code), 'FPC_INVALID_CODE', 'as another method')
    t.equal(await answer(mine, method, replaced), 'FPC_INVALID_CODE')
    t.equal(await answer(mine, method, code), 'ok')
    t.equal(await answer(mine, method, code), 'FPC_INVALID_CHALLENGE')
  })
}

for (const codeLifetime of [undefined, 60]) {
  t.test(`a sent code expires, with codeLifetime ${codeLifetime}`, async (t) => {
    const { accounts, challenge, sendCode, wait } = await createEnrolled(t, ['email'], { mfa: { codeLifetime } })
    for (const [early, expected] of [[1, 'ok'], [0, 'FPC_INVALID_CODE']] as const) {
      const open = await challenge()
      const code = await sendCode(open, 'email')
      wait((codeLifetime ?? 300) - early)
      t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: 'email', code })), expected)
    }
  })
}

t.test('a challenge lasts 10 minutes, however new its code', async (t) => {
  const { accounts, challenge, sendCode, wait } = await createEnrolled(t, ['email'])
  const open = await challenge()
  wait(599)
  const code = await sendCode(open, 'email')
  wait(1)
  t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: 'email', code })), 'FPC_INVALID_CHALLENGE')
})

t.test('a method that is off sends nothing and passes nothing', async (t) => {
  const { accounts, challenge, attempt, outbox } = await createEnrolled(t)
  outbox.length = 0
  for (const method of ['email', 'sms']) {
    t.equal(await outcome(accounts.mfa.sendCode({ challenge: await challenge(), method })), 'FPC_METHOD_NOT_ENABLED')
    t.equal(await attempt(method, ''), 'FPC_INVALID_CODE')
  }
  t.strictSame(outbox, [])
})

t.test('a backup code works once, for its own account, and is offered while one is left', async (t) => {
  const { accounts, account, backupCodes, attempt } = await createEnrolled(t)
  const other = { ...ada, email: 'grace@example.com' }
  await accounts.admin.create(other)
  const { login } = await accounts.logIn(other)
  const theirs = await accounts.mfa.confirm(login, { method: 'totp', code: appCode((await accounts.mfa.setUpTotp(login, other)).secret) })
  t.equal(await attempt('backup', theirs.backupCodes[0]), 'FPC_INVALID_CODE')

  t.equal(await attempt('backup', backupCodes[0]), 'ok')
  t.equal(await attempt('backup', backupCodes[0]), 'FPC_INVALID_CODE')
  t.equal((await accounts.mfa.status(account.id)).backupCodesLeft, 1)
  t.equal(await attempt('backup', backupCodes[1]), 'ok')
  t.strictSame((await accounts.logIn(ada)).methods, ['totp'])
  t.equal(await attempt('backup', ''), 'FPC_INVALID_CODE')
})

t.test('of concurrent uses on two nodes, exactly one wins', async (t) => {
  const enrolled = await createEnrolled(t, ['totp', 'sms'], { limits: { codeGuesses: false } })
  const nodes = [enrolled.accounts, (await addNode(t, enrolled, { limits: { codeGuesses: false } })).accounts]
  const race = async (answers) => (await Promise.all(answers.map((answer, index) => outcome(nodes[index % 2].mfa.verify(answer))))).sort()

  for (const [method, code] of [['totp', appCode(enrolled.secret)], ['backup', enrolled.backupCodes[0]]]) {
    const challenges = await Promise.all([1, 2, 3, 4].map(() => enrolled.challenge()))
    t.strictSame(await race(challenges.map((challenge) => ({ challenge, method, code }))), [...Array(3).fill('FPC_INVALID_CODE'), 'ok'], method)
  }
  const challenge = await enrolled.challenge()
  const sms = { challenge, method: 'sms', code: await enrolled.sendCode(challenge, 'sms') }
  t.strictSame(await race([sms, sms, sms, { challenge, method: 'backup', code: enrolled.backupCodes[1] }]), [...Array(3).fill('FPC_INVALID_CHALLENGE'), 'ok'])
  t.equal((await enrolled.accounts.admin.listSessions(enrolled.account.id)).length, 1 + 3)
})

t.test('a password reset logs nobody in, and the new password meets the gate', async (t) => {
  const { accounts, account, lastSent, secret } = await createEnrolled(t)
  await accounts.requestPasswordReset(ada)
  t.equal(await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD }), undefined)
  const { challenge, ...rest } = await accounts.logIn({ ...ada, password: NEW_PASSWORD })
  t.strictSame(rest, { mfaRequired: true, methods: ['totp', 'backup'] })
  t.strictSame(await accounts.admin.listSessions(account.id), [])
  t.equal(await outcome(accounts.mfa.verify({ challenge, method: 'totp', code: appCode(secret) })), 'ok')
})

t.test('codes by e-mail go where reset links go, also after a change of address', async (t) => {
  const { accounts, login, lastSent, sendCode } = await createEnrolled(t, ['email'])
  const moved = { email: 'lovelace@example.com', password: NEW_PASSWORD }
  await accounts.changeEmail(login, { ...ada, email: moved.email })
  await accounts.confirmEmailChange(lastSent('change-email'))
  await accounts.admin.startPasswordReset(login.account.id)
  await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD })
  await sendCode((await accounts.logIn(moved)).challenge, 'email')
  t.strictSame([lastSent('reset-password').to, lastSent('mfa-code').to], [moved.email, moved.email])
})

const endings = {
  'a new password': ({ accounts, account }) => accounts.admin.setPassword(account.id, NEW_PASSWORD),
  'a password reset': async ({ accounts, account, lastSent }) => {
    await accounts.admin.startPasswordReset(account.id)
    await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD })
  },
  'a ban': ({ accounts, account }) => accounts.admin.setStatus(account.id, 'banned'),
  'logging out everywhere': ({ accounts, login }) => accounts.logOutEverywhere(login),
  deletion: ({ accounts, account }) => accounts.admin.delete(account.id)
}

for (const [name, end] of Object.entries(endings)) {
  t.test(`${name} ends an open challenge, which then spends no limit`, async (t) => {
    const once = { points: 1, duration: 900 }
    const enrolled = await createEnrolled(t, ['sms'], { limits: { codeGuesses: once, codeSends: once } })
    const { mfa } = enrolled.accounts
    const challenge = await enrolled.challenge()
    await end(enrolled)
    t.equal(await outcome(mfa.sendCode({ challenge, method: 'sms' })), 'FPC_INVALID_CHALLENGE')
    for (const code of enrolled.backupCodes) t.equal(await outcome(mfa.verify({ challenge, method: 'backup', code })), 'FPC_INVALID_CHALLENGE')
  })
}

t.test('a challenge is no other kind of token, nor the other way round', async (t) => {
  const { accounts, challenge, backupCodes } = await createEnrolled(t)
  const token = await challenge({ remember: true })
  t.equal(await accounts.verifySessionToken(token), null)
  t.equal(await accounts.resumeRemembered(token), null)
  t.equal(await outcome(accounts.refresh({ refreshToken: token })), 'FPC_INVALID_REFRESH_TOKEN')
  t.equal(await outcome(accounts.resetPassword({ token, password: NEW_PASSWORD })), 'FPC_INVALID_TOKEN')
  const { rememberToken } = await accounts.mfa.verify({ challenge: token, method: 'backup', code: backupCodes[0] })
  t.equal(await outcome(accounts.mfa.verify({ challenge: rememberToken, method: 'backup', code: backupCodes[1] })), 'FPC_INVALID_CHALLENGE')
})
