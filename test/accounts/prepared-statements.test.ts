import pg from 'pg'
import t from 'tap'
import { createDatabase, isPostgres } from './support/databases.js'
import { watchDatabase } from './support/interference.js'
import { ada, createService } from './support/site.js'

t.test('a login is looked up by a prepared statement, until a pooler loses it', { skip: !isPostgres && 'needs PostgreSQL' }, async (t) => {
  const database = await createDatabase(t)
  const pool = new pg.Pool({ connectionString: database.location, max: 1 })
  t.teardown(() => pool.end())
  const { accounts } = await createService(t, { database: { ...database, handle: pool } })
  const { id } = await accounts.admin.create(ada)
  const { sessionToken } = await accounts.logIn(ada) as any
  const lookUp = async () => [(await accounts.verifySessionToken(sessionToken))?.account.id, (await pool.query('select 1 from pg_prepared_statements')).rowCount]

  t.strictSame(await lookUp(), [id, 1])
  // What a pooler's other server connection looks like.
  await pool.query('deallocate all')
  t.strictSame(await lookUp(), [id, 0])
  t.strictSame(await lookUp(), [id, 0])
})

const onSqlite = { skip: isPostgres && 'needs SQLite' }

t.test('a look-up never reads what an open transaction has written', onSqlite, async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const { accounts } = await createService(t, { database })
  const { id } = await accounts.admin.create(ada)
  const { sessionToken } = await accounts.logIn(ada) as any

  // The role is written, and then its transaction fails. Look-ups begin after each of its statements.
  const lookUps: Promise<any>[] = []
  database.failing = {
    test (sql) {
      if (!sql.includes(' join ')) queueMicrotask(() => lookUps.push(accounts.verifySessionToken(sessionToken)))
      return sql === 'commit'
    }
  }
  await t.rejects(accounts.admin.addRole(id, 'admin'), { code: 'FPC_DATABASE' })
  t.ok(lookUps.length > 3)
  t.strictSame((await Promise.all(lookUps)).flatMap(({ account }) => account.roles), [])
})

t.test('a handle whose statements cannot give arrays finds the same login', onSqlite, async (t) => {
  const database = await createDatabase(t)
  const { accounts } = await createService(t, { database })
  const handle = {
    get inTransaction () { return database.handle.inTransaction },
    prepare (sql) {
      const statement = database.handle.prepare(sql)
      return { reader: statement.reader, all: (values) => statement.all(values), run: (values) => statement.run(values) }
    }
  }
  const { accounts: plain } = await createService(t, { database: { handle } })
  await accounts.admin.create({ ...ada, roles: ['editor'] })
  const { sessionToken, login } = await accounts.logIn(ada) as any
  for (const each of [accounts, plain]) t.strictSame(await each.verifySessionToken(sessionToken), login)
})
