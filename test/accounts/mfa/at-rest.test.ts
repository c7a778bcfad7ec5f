import { createHash } from 'node:crypto'
import fc from 'fast-check'
import t from 'tap'
import { ada, SECRET } from '../support/site.js'
import { addNode, appCode, createEnrolled, fromBase32, outcome, STEP } from './enrolled.js'
import { createCipher, deriveKeys } from './sealing.js'

const NEW_SECRET = 'the secret that comes after the first one'
const UNREADABLE = 'FPC_UNREADABLE_SECRET'

const spellings = (bytes: Buffer) => (['hex', 'base64', 'base64url'] as const).map((encoding) => bytes.toString(encoding).replace(/=+$/, ''))

t.test('the tables hold no key, code or challenge, and no plain hash of a code', async (t) => {
  const { accounts, database, login, secret, backupCodes, challenge, sendCode, lastSent } = await createEnrolled(t, ['totp', 'email'], { mfa: { codeLength: 10 } })
  const open = await challenge()
  const codes = [await sendCode(open, 'email'), ...backupCodes, ...backupCodes.map((code) => code.replace('-', ''))]
  const pending = await accounts.mfa.setUpTotp(login, ada)
  await accounts.mfa.setUpEmail(login, ada)
  codes.push(lastSent('mfa-code').code)

  let dump = ''
  for (const table of Object.keys((await accounts.storage.statistics()).rows)) dump += JSON.stringify(await database.query(`select * from auth_${table}`))
  t.match(dump, /"sealed":"v1\./)
  const secrets = [
    open,
    ...[secret, pending.secret].flatMap((key) => [key, ...spellings(fromBase32(key))]),
    ...codes.flatMap((code) => [code, ...spellings(createHash('sha256').update(code).digest())])
  ]
  t.strictSame(secrets.filter((text) => dump.includes(text)), [])
})

t.test('the secret rotates without locking anyone out', async (t) => {
  const enrolled = await createEnrolled(t, ['totp', 'email'])
  const both = (await addNode(t, enrolled, { secret: [NEW_SECRET, SECRET] })).accounts
  const onlyNew = (await addNode(t, enrolled, { secret: NEW_SECRET })).accounts
  const answer = async (node, method, code) => outcome(node.mfa.verify({ challenge: await enrolled.challenge(), method, code }))

  t.equal(await answer(onlyNew, 'totp', appCode(enrolled.secret)), UNREADABLE, 'dropped too early, the app admits nobody')
  t.equal(await answer(onlyNew, 'backup', enrolled.backupCodes[0]), 'ok', 'backup codes do not depend on the secret')
  t.equal(await answer(both, 'totp', appCode(enrolled.secret)), 'ok')
  const challenge = await enrolled.challenge()
  t.equal(await outcome(both.mfa.verify({ challenge, method: 'email', code: await enrolled.sendCode(challenge, 'email') })), 'ok', 'a code sent under the old one')

  t.equal(await outcome(onlyNew.storage.reencrypt()), UNREADABLE)
  t.equal(await both.storage.reencrypt(), 1)
  t.equal(await answer(onlyNew, 'totp', appCode(enrolled.secret)), 'FPC_INVALID_CODE', 'a used code stays used')
  enrolled.wait(STEP)
  t.equal(await answer(enrolled.accounts, 'totp', appCode(enrolled.secret)), UNREADABLE, 'the old secret opens nothing now')
  t.equal(await answer(onlyNew, 'totp', appCode(enrolled.secret)), 'ok')
})

t.test('a set-up that was begun under a retired secret must start again', async (t) => {
  const enrolled = await createEnrolled(t, [])
  const code = appCode((await enrolled.accounts.mfa.setUpTotp(enrolled.login, ada)).secret)
  const { accounts } = await addNode(t, enrolled, { secret: NEW_SECRET })
  t.equal(await outcome(accounts.mfa.confirm(enrolled.login, { method: 'totp', code })), 'FPC_NO_ENROLMENT')
})

t.test('a key that is copied to another account does not open', async (t) => {
  const { accounts, database, secret } = await createEnrolled(t)
  const grace = { ...ada, email: 'grace@example.com' }
  await database.query('update auth_factors set account_id = ?', (await accounts.admin.create(grace)).id)
  t.equal(await outcome(accounts.mfa.verify({ ...await accounts.logIn(grace), method: 'totp', code: appCode(secret) })), UNREADABLE)
})

t.test('any text opens as it was sealed, and not once a byte is changed or lost', async (t) => {
  const cipher = createCipher(SECRET)
  const opens = (sealed) => {
    try {
      return cipher.open(sealed, 'owner')
    } catch (error) {
      return error.code
    }
  }
  const { failed, counterexample } = fc.check(fc.property(fc.string({ unit: 'grapheme' }), fc.constantFrom(1, 2), fc.nat(), (text, part, position) => {
    const sealed = cipher.seal(text, 'owner')
    const parts = sealed.split('.')
    const bytes = Buffer.from(parts[part], 'base64url')
    const cut = parts.with(part, bytes.subarray(0, position % bytes.length).toString('base64url'))
    bytes[position % bytes.length] ^= 1
    const changed = parts.with(part, bytes.toString('base64url'))
    return opens(sealed) === text && sealed !== cipher.seal(text, 'owner') && [cut, changed].every((each) => opens(each.join('.')) === UNREADABLE)
  }), { seed: 1 })
  t.notOk(failed, 'no counterexample', { counterexample })
})

t.test('each purpose has its own key, and a short secret has none', async (t) => {
  t.notSame(deriveKeys(SECRET, 'one'), deriveKeys(SECRET, 'other'))
  t.strictSame(deriveKeys(Buffer.from(SECRET), 'one'), deriveKeys([SECRET], 'one'))
  for (const secret of ['x'.repeat(31), [], [SECRET, 'short'], [SECRET, undefined], undefined]) t.throws(() => deriveKeys(secret, 'one'), { code: 'FPC_INVALID_OPTION' })
})
