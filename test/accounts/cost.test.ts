import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { createDatabase, isPostgres } from './support/databases.js'
import { MINUTE, stopClock, watchDatabase } from './support/interference.js'
import { bearer, createAdasSite } from './support/people.js'
import { ada } from './support/site.js'

async function setUp (t, sessions?) {
  const database = watchDatabase(await createDatabase(t))
  const site = await createAdasSite(t, { database, sessions })
  async function statementsOf (work) {
    database.statements.length = 0
    await work()
    return database.statements.splice(0)
  }
  return { ...site, statementsOf }
}

for (const sessions of sessionPlugins) {
  t.test(`an authenticated request costs one query and no write, on ${sessions}`, async (t) => {
    const pass = stopClock(t)
    const { app, passport, loggedIn, tokensOf, statementsOf } = await setUp(t, sessions)
    app.get('/often', { onRequest: [passport.guard({}), passport.guard({})] }, async (request, reply) => (await passport.authenticateRequest('session', request, reply)).user)
    const [browser, tokens] = [await loggedIn(ada, { remember: true }), await tokensOf()]
    const cost = async (send) => {
      let response
      const statements = await statementsOf(async () => { response = await send() })
      return [response.statusCode, ...statements.map(({ sql }) => sql.split(' ')[0])].join(' ')
    }

    pass(5 * MINUTE)
    for (const url of ['/private', '/auth/me', '/often']) t.equal(await cost(() => browser.get(url)), '200 select', url)
    t.equal(await cost(() => browser.get('/private', bearer(tokens))), '200 select')
    t.equal(await cost(() => app.inject('/private')), '401')
    t.equal(await cost(() => app.inject({ url: '/private', headers: bearer({ accessToken: 'forged' }) })), '401')
    pass(1)
    t.strictSame([await cost(() => browser.get('/private')), await cost(() => browser.get('/private'))], ['200 select update', '200 select'], 'use is noted every five minutes')
  })
}

t.test('no query of a login, a request or a logout reads a whole table', async (t) => {
  const { accounts, database, loggedIn, tokensOf, reach, statementsOf } = await setUp(t)
  const fill = (table, columns) => database.query(`with recursive n (i) as (select 1 union all select i + 1 from n where i < 3000) insert into auth_${table} select ${columns} from n`)
  await fill('accounts', "'a' || i, 'a' || i, 'a' || i, 0, null, 0, 'normal', '[]', 0, 0, null")
  await fill('sessions', "'s' || i, 'a' || i, 'cookie', 'password', 's' || i, 0, 0, null, null, null, null, 0, 0, 0, null, null, null, null, null, null, null, null, null")
  await fill('tokens', "'t' || i, 'remember', 'a' || i, 's' || i, null, null, 0")
  if (isPostgres) await database.query('analyze auth_accounts, auth_sessions, auth_tokens')

  const statements = await statementsOf(async () => {
    const [browser, tokens] = [await loggedIn(ada, { remember: true }), await tokensOf()]
    t.strictSame([await reach(browser), await reach(tokens)], [200, 200])
    await browser.post('/auth/logout')
    await accounts.logOutEverywhere((await accounts.refresh(tokens)).login)
  })
  const scans = async ({ sql, values }) => /(Seq Scan on|SCAN) auth_(accounts|sessions|tokens)/.test(JSON.stringify(await database.query(`explain ${isPostgres ? '' : 'query plan'} ${sql}`, ...values)))
  const unindexed = { sql: "select id from auth_sessions where ip = 'x'", values: [] }
  const found = []
  for (const statement of [unindexed, ...statements.filter(({ sql }) => /^(select|update|delete)/.test(sql))]) if (await scans(statement)) found.push(statement.sql)
  t.strictSame(found, [unindexed.sql])
})
