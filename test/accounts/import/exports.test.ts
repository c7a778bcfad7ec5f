// Values as other products and spreadsheets write them: each is read rightly, or refused with its cause.
import { createHmac, pbkdf2Sync } from 'node:crypto'
import { hashSync } from 'bcryptjs'
import t from 'tap'
import { appCode } from '../mfa/enrolled.js'
import { ada, createService } from '../support/site.js'

const passwordHash = hashSync(ada.password, 4)
const identities = [{ provider: 'corp', id: 1 }]
// It holds only characters that base32 has too.
const KEYCLOAK_KEY = 'fJbpUAcLsnWWpn2DnG57'
const keycloak = (value, fields = {}) => ({
  type: 'otp',
  secretData: JSON.stringify({ value }),
  credentialData: JSON.stringify({ subType: 'totp', digits: 6, period: 30, algorithm: 'HmacSHA1', ...fields })
})

function codeOf (key: string): string {
  const step = Buffer.alloc(8)
  step.writeUInt32BE(Math.floor(Date.now() / 30_000), 4)
  const mac = createHmac('sha1', key).update(step).digest()
  return String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0')
}

t.test('what would be misread is refused with its cause', async (t) => {
  const { accounts } = await createService(t)
  const cases: [string, RegExp, unknown[]][] = [
    ['email', /apostrophe/, ["'ada@example.com", ' \u2019ada@example.com']],
    ['userId', /apostrophe/, ["'auth0|1", '="007"', '"7"']],
    ['userId', /empty if there is none/, ['N/A', '#N/A', '#REF!', 'undefined', 'None', '-']],
    ['userId', /encoding/, ['ren\uFFFD']],
    ['roles', /placeholder/, ['N/A', 'n/a', ['N/A'], 'staff,undefined', '-', 'NaN']],
    ['roles', /give it in a list/, ['None', 'FALSE']],
    ['identities', /apostrophe/, [[{ provider: 'google', id: "'1" }]]],
    ['identities', /placeholder/, [[{ provider: 'google', id: 'N/A' }]]],
    ['identities', /Auth0/, [[{ provider: 'google', id: 'google-oauth2|1' }]]],
    ['totpSecret', /plain text or hex/, [KEYCLOAK_KEY, 'abcdef234567abcdef23']],
    ['totpSecret', /SHA1, 30 seconds/, [{ subType: 'hotp' }, { period: 60 }, { algorithm: 'HmacSHA256' }]
      .map((fields) => keycloak(KEYCLOAK_KEY, fields))],
    ['createdAt', /year first/, ['31 Feb 2024', '31 Jan 24', '2024/31/01', '1 Foo 2024', '31 Jan 2024 10:30 CST',
      '31 Jan 2024 13:30 PM', '2024-01-311']],
    ['emailCodes', /true or false/, ['maybe']]
  ]
  for (const [field, cause, values] of cases) {
    for (const value of values) {
      const { failed } = await accounts.admin.import([{ email: ada.email, [field]: value }], { dryRun: true })
      t.match(failed, [{ code: 'FPC_INVALID_INPUT', message: cause }], `${field}: ${JSON.stringify(value)}`)
    }
  }
  const alike = { email: "o'neil@example.com", roles: ['None'], identities: [{ provider: 'auth0', id: 'github|1' }] }
  t.strictSame(await accounts.admin.import([alike]), { created: 1, skipped: 0, failed: [] })
})

t.test('a PBKDF2 salt is read as Clerk or as Django meant it', async (t) => {
  const { accounts } = await createService(t)
  let serial = 0
  for (const salt of ['c2l4dGVlbiBieXRlIHNhbA==', 'c2l4dGVlbiBieXRlIHNhbA', 'abcdEFGH1234abcdEFGH1234']) {
    for (const encoding of ['base64', 'utf8'] as const) {
      const email = `user-${serial++}@example.com`
      const key = pbkdf2Sync(ada.password, Buffer.from(salt, encoding), 100, 32, 'sha256').toString('base64')
      await accounts.admin.import([{ email, passwordHash: `pbkdf2_sha256$100$${salt}$${key}` }])
      await t.rejects(accounts.logIn({ email, password: 'wrong' }), { code: 'FPC_INVALID_CREDENTIALS' })
      t.ok((await accounts.logIn({ ...ada, email })).login, `${salt} as ${encoding}`)
    }
  }
})

t.test('the app of a Keycloak user goes on working', async (t) => {
  const { accounts } = await createService(t)
  const base32 = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP'
  const cases = [
    [keycloak(KEYCLOAK_KEY), codeOf(KEYCLOAK_KEY)],
    [JSON.stringify(keycloak(KEYCLOAK_KEY, { secretEncoding: null })), codeOf(KEYCLOAK_KEY)],
    [keycloak(base32, { secretEncoding: 'BASE32' }), appCode(base32)]
  ]
  for (const [index, [totpSecret, code]] of cases.entries()) {
    const email = `user-${index}@example.com`
    await accounts.admin.import([{ email, passwordHash, totpSecret }])
    const { challenge } = await accounts.logIn({ ...ada, email })
    t.match(await accounts.mfa.verify({ challenge, method: 'totp', code }), { login: { account: { email } } })
  }
})

t.test('a row that lacks a way in is reported, in a dry run and a second run too', async (t) => {
  const { accounts } = await createService(t)
  const rows = [
    { userId: 0, passwordHash },
    { userId: 1 },
    { userId: 2, passwordHash, identities },
    { email: 'a@example.com', emailVerified: false, passwordHash, emailCodes: true },
    { email: 'b@example.com', emailCodes: true },
    { email: 'c@example.com' }
  ]
  for (const dryRun of [true, false, false]) {
    const { failed, warnings } = await accounts.admin.import(rows, { dryRun })
    t.strictSame([failed, warnings].map((list) => list.map(({ index }) => index)), [[0, 3, 4], [1, 2]])
    t.match([...failed, ...warnings].map(({ message }) => message),
      [/log in by their address/, /confirmed address/, /never both factors/, /Nobody can log in/, /password cannot/])
  }
})

t.test('a user of mailed codes is asked for one', async (t) => {
  const { accounts, outbox } = await createService(t)
  const row = { email: ada.email, passwordHash }
  await accounts.admin.import([{ ...row, emailCodes: 'TRUE' }])
  const { challenge } = await accounts.logIn(ada)
  await accounts.mfa.sendCode({ challenge, method: 'email' })
  t.ok((await accounts.mfa.verify({ challenge, method: 'email', code: outbox.at(-1).code })).login)
  t.match((await accounts.admin.import([row])).failed, [{ code: 'FPC_EMAIL_TAKEN' }], 'a row without them differs')
})

t.test('ordinary spellings are read', async (t) => {
  const properties = {
    paid: { type: 'boolean' },
    seats: { type: 'integer', maximum: 99 },
    note: { type: 'string' },
    tags: { type: 'array', items: { type: 'string' } }
  }
  const { accounts } = await createService(t, { attributes: { type: 'object', properties } })
  const each = (name, values) => values.map((value) => ({ [name]: value }))
  const cases: [string, unknown, unknown[]][] = [
    ['createdAt', new Date('2024-01-31'), ['2024/01/31', '2024/1/31', '2024.01.31', '31 Jan 2024', '31-JAN-2024',
      'Jan 31, 2024', 'Wednesday, January 31st, 2024', '31 January 2024 12:00 AM']],
    ['createdAt', new Date('2024-01-31T14:30Z'), ['2024/01/31 14:30', 'Jan 31, 2024, 2:30:00\u202fPM',
      'Wed Jan 31 2024 15:30:00 GMT+0100 (Central European Standard Time)', '2024-01-31 14:30:00 +0000 UTC',
      'Wed, 31 Jan 2024 09:30:00 -0500', 'January 31, 2024 at 8:00:00 PM UTC+5:30']],
    ['roles', ['g\u00e9rant'], ['ge\u0301rant', ['ge\u0301rant', 'g\u00e9rant']]],
    ['attributes', { paid: true }, each('paid', ['TRUE', ' yes', 't', 1])],
    ['attributes', { paid: false }, each('paid', ['FALSE', '0', 0])],
    ['attributes', { seats: 1 }, each('seats', ['1', ' 1.0', 1n])],
    ['attributes', { note: 'TRUE' }, each('note', ['TRUE'])],
    ['attributes', { note: '7' }, each('note', ['7', 7])],
    ['attributes', { tags: ['a', 'b'] }, each('tags', ['a, b', '{a,b}', '["a","b"]'])],
    ['attributes', {}, [{ paid: '', seats: 'NULL', note: '\\N' }]]
  ]
  let userId = 0
  for (const [field, expected, values] of cases) {
    for (const value of values) {
      await accounts.admin.import([{ userId: ++userId, [field]: value }])
      t.strictSame((await accounts.admin.find({ userId }))?.[field], expected, `${field}, row ${userId}`)
    }
  }
  const wrong = [{ paid: 'maybe' }, { seats: '1,234' }, { tags: '{"a,b"}' }, { seats: '100' }]
  const { failed } = await accounts.admin.import(wrong.map((attributes) => ({ email: ada.email, attributes })))
  t.match(failed.map(({ message }) => message), [/paid.*boolean/, /seats.*integer/, /tags.*array/, /seats.*99/])
})
