// Runs the code of docs/moving-users.md on tables that the real better-auth has filled.
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { hashSync } from 'bcryptjs'
import t from 'tap'
import { codeBlocks, read } from '../../support/markdown.js'
import { appCode } from '../mfa/enrolled.js'
import { createSocialSite } from '../oauth/site.js'
import { createDatabase, isPostgres } from '../support/databases.js'
import { ada, BASE_URL } from '../support/site.js'

const SECRET = 'the old secret: 9f3KqZ7xW1mB5vTn8LcY2hRd'
const attributes = { type: 'object', properties: { name: { type: 'string' } } }
const named = (name) => ({ email: `${name}@example.com`, password: 'plüms in the ﬁrst icebox' })

async function loadGuide () {
  const file = join(__dirname, `moving-users.${process.pid}.mjs`)
  writeFileSync(file, codeBlocks(read('docs/moving-users.md'), 'js').map(({ code }) => code).join('\n'))
  return import(pathToFileURL(file).href).finally(() => rmSync(file))
}

const queryOf = ({ handle }) => isPostgres
  ? async (sql, values) => (await handle.query(sql, values)).rows
  : (sql, values) => handle.prepare(sql.replaceAll('$1', '?')).all(values)

t.test('users of better-auth log in by password, by provider and with their app', async (t) => {
  const [{ betterAuth }, { getMigrations }, { admin, twoFactor }] = await Promise.all([import('better-auth'), import('better-auth/db/migration'), import('better-auth/plugins')])
  const database = await createDatabase(t)
  // It does not know libsql by sight.
  const old = isPostgres ? database.handle : { type: 'sqlite', dialect: new (await import('kysely')).SqliteDialect({ database: database.handle }) }
  const options = { database: old, secret: SECRET, baseURL: BASE_URL, telemetry: { enabled: false }, emailAndPassword: { enabled: true }, plugins: [admin(), twoFactor()] }
  await (await getMigrations(options)).runMigrations()
  const auth: any = betterAuth(options)
  const { internalAdapter } = await auth.$context
  async function signUp (name, changes) {
    const { headers, response } = await auth.api.signUpEmail({ body: { ...named(name), name }, returnHeaders: true })
    await internalAdapter.updateUser(response.user.id, { emailVerified: true, ...changes })
    return { id: response.user.id, headers: { cookie: headers.getSetCookie().map((line) => line.split(';')[0]).join('; ') } }
  }
  const grace = await signUp('grace', { role: 'admin' })
  await signUp('banned', { banned: true })
  await signUp('unconfirmed', { emailVerified: false })
  const { headers } = await signUp('careful', {})
  const { totpURI } = await auth.api.enableTwoFactor({ body: named('careful'), headers })
  const key = new URL(totpURI).searchParams.get('secret')!
  await auth.api.verifyTOTP({ body: { code: appCode(key) }, headers })

  const { accounts, corp, withProvider } = await createSocialSite(t, { database, attributes })
  const social = await internalAdapter.createOAuthUser({ email: ada.email, name: 'Ada', emailVerified: true }, { providerId: 'corp', issuer: corp.origin, accountId: corp.user.sub })
  t.strictSame(await accounts.admin.import((await loadGuide()).usersOfBetterAuth(queryOf(database), SECRET)), { created: 5, skipped: 0, failed: [] })

  t.match((await accounts.logIn(named('grace'))).login.account, { userId: grace.id, roles: ['admin'], attributes: { name: 'grace' } })
  t.equal((await withProvider()).account.userId, social.user.id)
  await t.rejects(accounts.logIn(named('banned')), { code: 'FPC_ACCOUNT_BLOCKED' })
  for (const person of [named('unconfirmed'), { ...named('careful'), password: 'not the password' }]) await t.rejects(accounts.logIn(person), { code: 'FPC_INVALID_CREDENTIALS' })
  const { challenge } = await accounts.logIn(named('careful'))
  t.match(await accounts.mfa.verify({ challenge, method: 'totp', code: appCode(key) }), { login: { account: { email: named('careful').email } } })
})

t.test('users of better-auth keep the factors that they had, and need no address', async (t) => {
  const [{ betterAuth }, { getMigrations }, { twoFactor }] =
    await Promise.all([import('better-auth'), import('better-auth/db/migration'), import('better-auth/plugins')])
  const database = await createDatabase(t)
  const dialect = new (await import('kysely')).SqliteDialect({ database: database.handle })
  let otp = ''
  const options = {
    database: isPostgres ? database.handle : { type: 'sqlite', dialect },
    secret: SECRET,
    baseURL: BASE_URL,
    telemetry: { enabled: false },
    emailAndPassword: { enabled: true },
    plugins: [twoFactor({ otpOptions: { sendOTP: (sent) => { otp = sent.otp } } })]
  }
  await (await getMigrations(options)).runMigrations()
  const auth: any = betterAuth(options)
  const { internalAdapter } = await auth.$context
  for (const name of ['mailed', 'both', 'undecided']) {
    const signedUp = await auth.api.signUpEmail({ body: { ...named(name), name }, returnHeaders: true })
    await internalAdapter.updateUser(signedUp.response.user.id, { emailVerified: true })
    const headers = { cookie: signedUp.headers.getSetCookie().map((line) => line.split(';')[0]).join('; ') }
    const { totpURI } = await auth.api.enableTwoFactor({ body: named(name), headers })
    if (name === 'both') {
      await auth.api.verifyTOTP({ body: { code: appCode(new URL(totpURI).searchParams.get('secret')!) }, headers })
    } else if (name === 'mailed') {
      await auth.api.sendTwoFactorOTP({ body: {}, headers })
      await auth.api.verifyTwoFactorOTP({ body: { code: otp }, headers })
    }
  }
  const { accounts, corp, withProvider } = await createSocialSite(t, { database, attributes })
  const userIds = new Map<string, string>()
  for (const email of ['a_username', '7@twitter.placeholder.invalid']) {
    const login = { providerId: 'corp', issuer: corp.origin, accountId: email }
    userIds.set(email, (await internalAdapter.createOAuthUser({ email, name: 'X' }, login)).user.id)
  }
  const rows = (await loadGuide()).usersOfBetterAuth(queryOf(database), SECRET, { sendsCodes: true })
  t.strictSame(await accounts.admin.import(rows), { created: 5, skipped: 0, failed: [] })

  t.strictSame((await accounts.logIn(named('mailed'))).methods, ['email'])
  t.strictSame((await accounts.logIn(named('both'))).methods, ['totp', 'email'])
  t.ok((await accounts.logIn(named('undecided'))).login)
  for (const [sub, userId] of userIds) {
    t.equal((await accounts.admin.find({ userId }))?.email, null)
    corp.user = { sub }
    t.equal((await withProvider()).account.userId, userId)
  }
})

t.test('users of Auth.js log in by their provider, which settles their address', async (t) => {
  const { accounts, database, corp, withProvider } = await createSocialSite(t)
  await database.query('create table users (id integer, email text, "emailVerified" timestamptz)')
  await database.query('create table accounts ("userId" integer, type text, provider text, "providerAccountId" text)')
  await database.query("insert into users values (1, 'one@example.com', null), (2, 'two@example.com', null), (3, 'three@example.com', '2024-01-15 10:30:00+00')")
  await database.query("insert into accounts values (1, 'oidc', 'corp', 'one'), (2, 'oauth', 'corp', 'two')")
  t.equal((await accounts.admin.import((await loadGuide()).usersOfAuthJs(queryOf(database)))).created, 3)
  t.match(await accounts.admin.find({ userId: 3 }), { emailVerified: true })
  for (const [sub, isVerified, expected] of [['one', true, { userId: '1', emailVerified: true }], ['two', false, { userId: '2', email: null }]] as const) {
    corp.user = { sub, email: `${sub}@example.com`, email_verified: isVerified }
    for (const time of ['first', 'second']) t.match((await withProvider()).account, expected, `${sub}, the ${time} time`)
  }
})

t.test('users of a plain table log in, past its first page too', async (t) => {
  const { accounts, database } = await createSocialSite(t)
  await database.query('create table members (id integer, email text, confirmed integer, password_hash text, google_id text, created_at text)')
  await database.query(`with recursive n (i) as (select 1 union all select i + 1 from n where i < 1001)
    insert into members select i, 'user-' || i || '@example.com', 1, '${hashSync(ada.password, 4)}', null, '2024-01-15 10:30:00' from n`)
  t.equal((await accounts.admin.import((await loadGuide()).usersOfTable(queryOf(database)))).created, 1001)
  t.match((await accounts.logIn({ ...ada, email: 'user-1001@example.com' })).login.account, { userId: '1001' })
})
