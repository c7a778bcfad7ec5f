// Every path that takes another system's hash has the same bounds.
import { hash } from '@node-rs/argon2'
import t from 'tap'
import { addAccount, bob, createAdasSite, outcome, root } from './support/people.js'
import { ada, createService } from './support/site.js'

const argon2 = (costs) => `$argon2id$v=19$${costs}$${'A'.repeat(22)}$${'A'.repeat(43)}`
const KEY = `${'A'.repeat(43)}=`
const keycloak = { secretData: { value: KEY, salt: KEY }, credentialData: { algorithm: 'argon2', hashIterations: 9 } }
const REFUSED = [
  argon2('m=999999,t=1,p=1'),
  argon2('m=262145,t=1,p=1'),
  argon2('m=65536,t=33,p=1'),
  argon2('m=64,t=1,p=9'),
  `argon2${argon2('m=999999,t=1,p=1')}`,
  JSON.stringify({
    ...keycloak,
    credentialData: { ...keycloak.credentialData, additionalParameters: { memory: 262144 } }
  }),
  `$2b$17$${'a'.repeat(53)}`,
  `bcrypt_sha256$$2b$17$${'a'.repeat(53)}`,
  `pbkdf2_sha256$5000001$salt$${KEY}`,
  `scrypt$524288$salt$8$1$${KEY}`
]

t.test('the method, the route and the import refuse the same hashes', async (t) => {
  const { accounts, loggedIn } = await createAdasSite(t)
  await addAccount(accounts, root, { roles: ['admin'] })
  const admin = await loggedIn(root)
  const create = async (passwordHash) => outcome(await admin.post('/auth/admin/accounts', { passwordHash }))
  for (const passwordHash of REFUSED) {
    await t.rejects(accounts.admin.create({ passwordHash }), { statusCode: 400, message: /passwordHash/ }, passwordHash)
    t.match(await create(passwordHash), /^400 /)
    t.match((await accounts.admin.import([{ email: bob.email, passwordHash }])).failed, [{ message: /passwordHash/ }])
  }
  t.equal((await accounts.admin.list()).items.length, 2)
  t.equal(await create(argon2('m=262144,t=8,p=1')), '201')
  t.ok(await accounts.admin.create({ passwordHash: JSON.stringify(keycloak) }))
})

t.test('a hash may cost as much as the application\'s own', async (t) => {
  const { accounts } = await createService(t, { passwords: { memoryCost: 300_000 } })
  t.ok(await accounts.admin.create({ passwordHash: argon2('m=300000,t=2,p=1') }))
  await t.rejects(accounts.admin.create({ passwordHash: argon2('m=300001,t=2,p=1') }), { statusCode: 400 })
})

for (const concurrency of [1, 2]) {
  t.test(`a stored hash over the bounds works, and leaves others a place of ${concurrency}`, async (t) => {
    const { accounts, database } = await createService(t, { passwords: { concurrency, queueLength: 0 } })
    for (const person of [ada, bob]) await addAccount(accounts, person)
    const costly = await hash(bob.password, { memoryCost: 262_152, timeCost: 2, parallelism: 1 })
    await database.query(`update auth_accounts set password_hash = '${costly}' where email = '${bob.email}'`)

    const guess = { ...bob, password: 'not the password' }
    const results = await Promise.all([guess, guess, ada].map((person) =>
      accounts.logIn(person).then(() => 'in', ({ code }) => code)))
    t.strictSame(results.sort(), ['FPC_BUSY', 'FPC_INVALID_CREDENTIALS', 'in'])

    await accounts.logIn(bob)
    const [row] = await database.query(`select password_hash from auth_accounts where email = '${bob.email}'`)
    t.match(row.password_hash, 'm=19456,t=2')
  })
}

t.test('admin.create refuses a rounded id and what is no account, as the import does', async (t) => {
  const { accounts } = await createService(t)
  for (const input of [{ userId: 2 ** 53 }, { userId: 1.5 }, { userId: NaN }, null, [], 'ada']) {
    await t.rejects(accounts.admin.create(input), { code: 'FPC_INVALID_INPUT' })
  }
  t.equal((await accounts.admin.create({ userId: 7 })).userId, '7')
})
