import { randomBytes } from 'node:crypto'
import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { createAccounts } from '../../dist/accounts/index.js'
import ours from '../../dist/index.js'
import { connectTo } from '../databases.js'

export const ACTIVE_SESSIONS = 2000
const BATCHES = 100

export async function build ({ location, rows }) {
  const database = connectTo(location)
  const accounts = await createAccounts({ database, secret: randomBytes(32), baseUrl: 'http://127.0.0.1', send () {} })
  const app = Fastify()
  await app.register(secureSession, { key: randomBytes(32), cookie: { path: '/' } })
  await app.register(accounts.plugin, { passport: ours, prefix: '/auth' })
  app.get('/', { onRequest: ours.guard() }, async (request) => request.user.email)
  app.post('/seed', { preHandler: ours.authenticate(accounts.defineWayIn('seed', (request) => request.body.id)) }, async () => '')

  // The sessions in use are real logins, spread evenly among rows that only fill the tables.
  const cases = []
  for (let batch = 0; batch < BATCHES; batch++) {
    await fill(database, (rows - ACTIVE_SESSIONS) / BATCHES)
    while (cases.length < ACTIVE_SESSIONS * (batch + 1) / BATCHES) {
      const { id, email } = await accounts.admin.create({ email: `user-${cases.length}@example.com` })
      const { headers } = await app.inject({ method: 'POST', url: '/seed', payload: { id } })
      cases.push({ headers: { cookie: headers['set-cookie'].split(';')[0] }, body: email })
    }
  }
  if (database.query) await database.query('vacuum analyze')

  const counted = (await accounts.storage.statistics()).rows
  if (counted.accounts !== rows || counted.sessions !== rows) throw new Error(`Expected ${rows} rows, and there are ${JSON.stringify(counted)}`)
  return { app, cases }
}

async function fill (database, count) {
  const now = Date.now()
  const ids = database.query
    ? `select gen_random_uuid()::text as id, md5(random()::text) || '-0123456789' as hash from generate_series(1, ${count})`
    : `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count}) select lower(hex(randomblob(18))) as id, hex(randomblob(22)) as hash from n`
  const sql = `begin; create temporary table ids as ${ids};
    insert into auth_accounts (id, user_id, email, email_verified_at, contested, status, roles, generation, created_at)
      select id, id, id || '@example.com', ${now}, 0, 'normal', '[]', 0, ${now} from ids;
    insert into auth_sessions (id, account_id, mode, method, secret_hash, secret_expires_at, remember, created_at, last_seen_at, expires_at)
      select id, id, 'cookie', 'password', hash, ${now + 86_400_000}, 0, ${now}, ${now}, ${now + 86_400_000} from ids;
    drop table ids; commit`
  await (database.query ? database.query(sql) : database.exec(sql))
}
