import pg from 'pg'
import t from 'tap'
import { createDatabase, isPostgres } from './support/databases.js'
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
