import t from 'tap'
import { ada } from '../support/site.js'
import { addNode, appCode, createEnrolled, outcome, PHONE, STEP, WRONG } from './enrolled.js'

const METHODS = ['totp', 'email', 'sms', 'backup']
const guesses = (points) => ({ limits: { codeGuesses: { points, duration: 900 } } })
const countOf = (outcomes, code) => outcomes.filter((each) => each === code).length

t.test('five wrong codes end a challenge, whatever their methods, and sending again adds none', async (t) => {
  const { accounts, challenge, sendCode, secret } = await createEnrolled(t, ['totp', 'email'])
  for (const [wrong, expected] of [[5, 'FPC_INVALID_CHALLENGE'], [4, 'ok']] as const) {
    const open = await challenge()
    for (let count = 0; count < wrong; count++) {
      if (count === 3) await sendCode(open, 'email')
      t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: METHODS[count % 4], code: WRONG })), 'FPC_INVALID_CODE')
    }
    t.equal(await outcome(accounts.mfa.verify({ challenge: open, method: 'totp', code: appCode(secret) })), expected)
  }
})

t.test('parallel guesses get five tries from one challenge', async (t) => {
  const { accounts, challenge } = await createEnrolled(t)
  const answer = { challenge: await challenge(), method: 'totp', code: WRONG }
  const outcomes = await Promise.all(Array.from({ length: 9 }, () => outcome(accounts.mfa.verify(answer))))
  t.strictSame([countOf(outcomes, 'FPC_INVALID_CODE'), countOf(outcomes, 'FPC_INVALID_CHALLENGE')], [5, 4])
})

t.test('guesses spread over challenges, methods, clients and nodes get ten tries in 15 minutes', async (t) => {
  const enrolled = await createEnrolled(t, ['totp', 'email', 'sms'])
  const { attempt, secret, wait } = enrolled
  const nodes = [enrolled.accounts, (await addNode(t, enrolled)).accounts]
  const challenges = await Promise.all([1, 2, 3, 4, 5].map(() => enrolled.challenge()))
  const outcomes = await Promise.all(Array.from({ length: 20 }, (_, index) => outcome(
    nodes[index % 2].mfa.verify({ challenge: challenges[index % 5], method: METHODS[(index >> 1) % 4], code: WRONG }, { ip: `192.0.2.${index}` }))))
  t.strictSame([countOf(outcomes, 'FPC_INVALID_CODE'), countOf(outcomes, 'FPC_RATE_LIMITED')], [10, 10])
  t.equal(await attempt('totp', appCode(secret)), 'FPC_RATE_LIMITED', 'a right code is not looked at')
  t.equal(await attempt('backup', enrolled.backupCodes[0]), 'FPC_RATE_LIMITED')
  wait(900)
  t.equal(await attempt('backup', enrolled.backupCodes[0]), 'ok')
})

t.test('a patient guesser gets fifty tries a day', async (t) => {
  const { accounts, challenge, attempt, secret, wait } = await createEnrolled(t)
  const outcomes: string[] = []
  for (let round = 0; round < 11; round++, wait(900)) {
    const answer = { challenge: await challenge(), method: 'totp', code: WRONG }
    for (let count = 0; count < 5; count++) outcomes.push(await outcome(accounts.mfa.verify(answer)))
  }
  t.strictSame([countOf(outcomes, 'FPC_INVALID_CODE'), countOf(outcomes, 'FPC_RATE_LIMITED')], [50, 5])
  wait(24 * 3600)
  t.equal(await attempt('totp', appCode(secret)), 'ok')
})

t.test('a right code costs no guess, and gives none back', async (t) => {
  const { attempt, secret, wait } = await createEnrolled(t, ['totp'], guesses(2))
  const outcomes: string[] = []
  for (const isRight of [false, true, true, false, true]) {
    wait(STEP)
    outcomes.push(await attempt('totp', isRight ? appCode(secret) : WRONG))
  }
  t.strictSame(outcomes, ['FPC_INVALID_CODE', 'ok', 'ok', 'FPC_INVALID_CODE', 'FPC_RATE_LIMITED'])
})

t.test('step-ups and confirmations share the limit, but not one with nothing to confirm', async (t) => {
  const { accounts: { mfa }, login, attempt, secret } = await createEnrolled(t, ['totp'], guesses(2))
  t.equal(await outcome(mfa.confirm(login, { method: 'sms', code: WRONG })), 'FPC_NO_ENROLMENT')
  await mfa.setUpSms(login, { ...ada, phone: PHONE })
  t.equal(await outcome(mfa.confirm(login, { method: 'sms', code: WRONG })), 'FPC_WRONG_CODE')
  t.equal(await outcome(mfa.stepUp(login, { ...await mfa.startStepUp(login), method: 'totp', code: WRONG })), 'FPC_INVALID_CODE')
  t.equal(await attempt('totp', appCode(secret)), 'FPC_RATE_LIMITED')
})

t.test('neither a password reset nor an administrator\'s reset clears the count', async (t) => {
  const { accounts, account, attempt, secret, lastSent } = await createEnrolled(t, ['totp'], guesses(1))
  await attempt('totp', WRONG)
  await accounts.requestPasswordReset(ada)
  await accounts.resetPassword({ token: lastSent('reset-password').token, password: ada.password })
  t.equal(await attempt('totp', appCode(secret)), 'FPC_RATE_LIMITED')

  await accounts.admin.resetMfa(account.id)
  const { login } = await accounts.logIn(ada)
  const code = appCode((await accounts.mfa.setUpTotp(login, ada)).secret)
  t.equal(await outcome(accounts.mfa.confirm(login, { method: 'totp', code })), 'FPC_RATE_LIMITED')
})

t.test('without the password, nobody can spend an account\'s guesses', async (t) => {
  const { accounts, account, attempt, secret } = await createEnrolled(t, ['totp'], guesses(1))
  for (const challenge of ['', account.id, undefined]) {
    t.equal(await outcome(accounts.mfa.verify({ challenge, method: 'totp', code: WRONG })), 'FPC_INVALID_CHALLENGE')
  }
  t.equal(await attempt('totp', appCode(secret)), 'ok')
})

t.test('a store of limits that fails admits nobody', async (t) => {
  const enrolled = await createEnrolled(t)
  const fail = () => Promise.reject(new Error('down'))
  const { accounts } = await addNode(t, enrolled, { rateLimitStore: () => ({ consume: fail, reward: fail, delete: fail }) })
  t.equal(await outcome(accounts.mfa.verify({ challenge: await enrolled.challenge(), method: 'totp', code: appCode(enrolled.secret) })), 'FPC_RATE_LIMIT_STORE')
})

t.test('five codes are sent in 15 minutes, over all challenges and both channels', async (t) => {
  const { accounts, challenge, outbox, wait } = await createEnrolled(t, ['email', 'sms'])
  wait(900)
  outbox.length = 0
  const challenges = [await challenge(), await challenge(), await challenge()]
  const outcomes = await Promise.all(Array.from({ length: 8 }, (_, index) =>
    outcome(accounts.mfa.sendCode({ challenge: challenges[index % 3], method: index % 2 ? 'sms' : 'email' }))))
  t.strictSame([outbox.length, countOf(outcomes, 'FPC_RATE_LIMITED')], [5, 3])
})

t.test('texts are capped per account over all numbers, and e-mail goes on', async (t) => {
  const { accounts: { mfa }, login } = await createEnrolled(t, [], { limits: { smsPerDay: { points: 2, duration: 86_400 } } })
  const outcomes: string[] = []
  for (const last of [1, 2, 3]) outcomes.push(await outcome(mfa.setUpSms(login, { ...ada, phone: `+1415555010${last}` })))
  t.strictSame(outcomes, ['ok', 'ok', 'FPC_RATE_LIMITED'])
  t.equal(await outcome(mfa.setUpEmail(login, ada)), 'ok')
})

t.test('texts to one number are capped over all accounts, without locking its owner out', async (t) => {
  const { accounts, challenge } = await createEnrolled(t, ['sms'], { limits: { smsPerDay: { points: 2, duration: 86_400 } } })
  for (const [name, expected] of [['first', 'ok'], ['second', 'FPC_RATE_LIMITED']]) {
    const stranger = { ...ada, email: `${name}@example.com` }
    await accounts.admin.create(stranger)
    t.equal(await outcome(accounts.mfa.setUpSms((await accounts.logIn(stranger)).login, { ...stranger, phone: '+1 (415) 555-0123' })), expected)
  }
  t.equal(await outcome(accounts.mfa.sendCode({ challenge: await challenge(), method: 'sms' })), 'ok')
})

t.test('new sets of backup codes are limited', async (t) => {
  const { accounts, login } = await createEnrolled(t, ['totp'], { limits: { backupCodeSets: { points: 1, duration: 3600 } } })
  for (const expected of ['ok', 'FPC_RATE_LIMITED']) t.equal(await outcome(accounts.mfa.renewBackupCodes(login, ada)), expected)
})
