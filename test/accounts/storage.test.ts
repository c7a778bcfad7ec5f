import { spawn } from 'node:child_process'
import { once } from 'node:events'
import t from 'tap'
import { createDatabase, isPostgres } from './support/databases.js'
import { DAY, HOUR, stopClock, watchDatabase, watchHashing } from './support/interference.js'
import { addAccount, bearer, bob, createAdasSite, outcome } from './support/people.js'
import { ada, BASE_URL, createAccountSite, createService, SECRET } from './support/site.js'

const TABLES = ['accounts', 'activity', 'backup_codes', 'factors', 'identities', 'kept_activity', 'limits', 'receipts', 'schema', 'sessions', 'tokens']

const tablesOf = async ({ query }) => (await query(isPostgres
  ? 'select tablename as name from pg_tables where schemaname = current_schema()'
  : "select name from sqlite_master where type = 'table'")).map(({ name }) => name).sort()

t.test('processes that start together migrate once, and then write side by side', async (t) => {
  const database = await createDatabase(t)
  // Each loads first and then waits for the word. Its SQLite handle has no time-out, as a new one of libsql's has none.
  const script = `
    const { createAccounts } = require(${JSON.stringify(require.resolve('fastify-passport-control/accounts'))})
    const database = require(${JSON.stringify(require.resolve('./support/databases.js'))}).connectTo(${JSON.stringify(database.location)})
    database.exec?.('pragma busy_timeout = 0')
    process.once('message', async (options) => {
      const { admin } = await createAccounts({ ...options, database, send () {} })
      const { id } = await admin.create({})
      for (let count = 0; count < 50; count++) await admin.addRole(id, 'role' + count)
      process.exit()
    }).send('loaded')`
  const children = Array.from({ length: 4 }, () => spawn(process.execPath, [...process.execArgv, '-e', script], { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }))
  t.teardown(() => children.forEach((child) => child.kill()))
  await Promise.all(children.map((child) => once(child, 'message')))
  for (const child of children) child.send({ secret: SECRET, baseUrl: BASE_URL })

  t.strictSame(await Promise.all(children.map(async (child) => (await once(child, 'exit'))[0])), [0, 0, 0, 0])
  t.has(await (await createService(t, { database })).accounts.storage.statistics(), { version: 6, rows: { accounts: 4, activity: 204 } })
})

t.test('migrations can be left to an explicit call, and apply wholly or not at all', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  await t.rejects(createAccountSite(t, { database, migrate: false }), { code: 'FPC_SCHEMA_OUTDATED' })
  const { accounts: { storage } } = await createService(t, { database, migrate: false })
  t.strictSame(await storage.statistics(), { version: 0, rows: {} })
  database.failing = /create table "auth_identities"/
  await t.rejects(storage.migrate(), { code: 'FPC_DATABASE' })
  t.strictSame(await tablesOf(database), [])
  database.failing = undefined
  await storage.migrate()
  t.strictSame(await tablesOf(database), TABLES.map((name) => `auth_${name}`))
})

t.test('a newer schema is refused, and left alone', async (t) => {
  const { accounts, database } = await createService(t)
  await database.query('insert into auth_schema values (99, 0)')
  const refusal = { code: 'FPC_SCHEMA_TOO_NEW', message: /version 99.*up to version 6\. Upgrade/ }
  for (const migrate of [true, false]) await t.rejects(createService(t, { database, migrate }), refusal)
  await t.rejects(accounts.storage.dropTables(), refusal)
  t.equal((await tablesOf(database)).length, TABLES.length)
})

t.test('prefixes keep systems apart, and each drops only its own tables', async (t) => {
  const database = await createDatabase(t)
  await database.query('create table users (id integer)')
  const sites = []
  for (const tablePrefix of ['', 'staff_', 'p'.repeat(30)]) sites.push(await createAdasSite(t, { database, tablePrefix }))
  for (const site of sites) {
    const tokens = await site.tokensOf()
    t.strictSame(await Promise.all(sites.map(({ reach }) => reach(tokens))), sites.map((other) => other === site ? 200 : 401))
  }
  for (const { accounts } of [sites[0], sites[0], sites[2]]) await accounts.storage.dropTables()
  t.strictSame(await tablesOf(database), [...TABLES.map((name) => `staff_${name}`), 'users'])
  await sites[0].accounts.storage.migrate()
  t.equal((await addAccount(sites[0].accounts, ada)).email, ada.email)
})

t.test('clean-up deletes what has expired, and nothing else', async (t) => {
  const pass = stopClock(t)
  const { accounts, database } = await createAdasSite(t, { lifetimes: { activity: 2 * DAY } })
  await accounts.logIn(ada)
  await accounts.requestPasswordReset(ada)
  const kept = await accounts.logIn({ ...ada, remember: true })
  await database.query(`with recursive n (i) as (select 1 union all select i + 1 from n where i < 1200)
    insert into auth_limits select 'old' || i, 1, 0 from n`)

  t.strictSame(await accounts.storage.cleanUp(), { tokens: 0, sessions: 0, limits: 1200, activity: 0 })
  pass(DAY)
  t.strictSame(await accounts.storage.cleanUp(), { tokens: 1, sessions: 1, limits: 2, activity: 0 })
  pass(DAY)
  t.equal((await accounts.storage.cleanUp()).activity, 4)
  t.strictSame((await accounts.storage.statistics()).rows, { tokens: 1, sessions: 1, factors: 0, backup_codes: 0, identities: 0, activity: 0, accounts: 1, limits: 0, receipts: 0, kept_activity: 0 })
  t.equal((await accounts.resumeRemembered(kept.rememberToken)).login.id, kept.login.id)
})

t.test('the plugin cleans up every hour, and closing waits for it', async (t) => {
  const pass = stopClock(t)
  const { accounts, app } = await createAdasSite(t)
  const timers = t.capture(globalThis, 'setInterval', setInterval)
  await app.ready()
  await accounts.logIn(ada)
  pass(DAY)
  const [tick] = timers.args().find(([, delay]) => delay === HOUR * 1000)
  tick()
  await app.close()
  t.equal((await accounts.storage.statistics()).rows.sessions, 0)
})

t.test('a failing database admits nobody and logs nobody out', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const { app, post, browser: newBrowser, loggedIn, tokensOf, reach, eventsOf, account } = await createAdasSite(t, { database })
  const [browser, tokens, guest] = [await loggedIn(ada, { remember: true }), await tokensOf(), newBrowser()]
  database.failing = /./
  for (const response of [
    await browser.get('/private'), await app.inject({ url: '/private', headers: bearer(tokens) }), await browser.post('/auth/logout'),
    await guest.post('/auth/login', ada), await post('/register', bob), await post('/refresh-token', tokens)
  ]) t.strictSame([response.statusCode, /fire|select|insert/.test(response.body)], [503, false])

  database.failing = /insert into "auth_(sessions|tokens)"/
  for (const response of [await guest.post('/auth/login', ada), await post('/refresh-token', tokens)]) t.equal(outcome(response), '503 FPC_DATABASE')
  database.failing = undefined
  t.strictSame([await reach(browser), await reach(guest), outcome(await post('/refresh-token', tokens))], [200, 401, '200'])
  t.strictSame(await eventsOf(account), ['account-created', 'login', 'login'], 'half a login is rolled back')
})

t.test('a lost connection fails no more than its own query', { skip: !isPostgres && 'needs PostgreSQL' }, async (t) => {
  const database = await createDatabase(t)
  const pool = database.connect()
  const { accounts } = await createAdasSite(t, { database: { ...database, handle: pool } })
  const cut = async (client) => {
    const ended = new Promise((resolve) => client.once('end', resolve))
    await database.query('select pg_terminate_backend(?)', client.processID)
    await ended
  }
  const idle = await pool.connect()
  idle.release()
  watchHashing(t).meanwhile = () => cut(idle)
  t.equal((await accounts.logIn(ada)).mode, 'cookie', 'while idle')

  pool.once('acquire', (client) => {
    const { query } = client
    client.query = (...values) => cut(client).then(() => query.apply(client, values))
  })
  await t.rejects(accounts.admin.create({}), { code: 'FPC_DATABASE' }, 'while in use')
  t.equal((await accounts.logIn(ada)).mode, 'cookie')
})

t.test('a change waits for the application\'s own transaction', { skip: isPostgres && 'is about a shared SQLite handle' }, async (t) => {
  const { accounts, account, database } = await createAdasSite(t)
  await database.query('begin')
  const banning = accounts.admin.setStatus(account.id, 'banned')
  for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate)
  await database.query('rollback')
  await banning
  t.equal((await accounts.admin.find({ id: account.id })).status, 'banned')
})
