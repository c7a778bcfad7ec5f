import t from 'tap'
import { createDatabase } from '../support/databases.js'
import { createService } from '../support/site.js'

const BAD = {
  issuer: ['', 'Shop: Europe', 'two\nlines', 'x'.repeat(101), 7],
  codeLength: [5, 11, 6.5, '6'],
  codeLifetime: [0, 601, NaN],
  totpDigits: [5, 9],
  totpWindow: [-1, 3, null],
  backupCodes: [0, 21],
  defaultCountry: ['UK', 'gb', 44]
}

t.test('a bad mfa option is refused at start-up, by name', async (t) => {
  const database = await createDatabase(t)
  for (const [name, values] of Object.entries(BAD)) {
    for (const value of values) {
      await t.rejects(createService(t, { database, mfa: { [name]: value } }), { code: 'FPC_INVALID_OPTION', message: `mfa.${name}` }, `${name}: ${JSON.stringify(value)}`)
    }
  }
  await t.rejects(createService(t, { database, mfa: { window: 1 } }), { code: 'FPC_UNKNOWN_OPTION', message: 'totpWindow' })
  await t.rejects(createService(t, { database, mfa: true }), { message: '"mfa"' })
})

t.test('a bad option of the guard is refused when it is made', async (t) => {
  const { accounts } = await createService(t)
  for (const options of [{ maxAge: 0 }, { maxAge: '60' }, { maxAge: NaN }, { maxAge: null }, { redirectTo: '' }, { redirectTo: true }]) {
    t.throws(() => accounts.mfa.guard(options), { code: 'FPC_INVALID_OPTION', message: Object.keys(options)[0] })
  }
  t.throws(() => accounts.mfa.guard({ maxage: 60 }), { code: 'FPC_UNKNOWN_OPTION' })
})
