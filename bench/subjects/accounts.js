import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { createAccounts } from '../../dist/accounts/index.js'
import ours from '../../dist/index.js'
import { ACTIVE_SESSIONS, connectTo, seed } from '../databases.js'

const BATCHES = 100

const [secret, key] = [Buffer.alloc(32, 'a benchmark secret'), Buffer.alloc(32, 'a benchmark key')]

export function prepare ({ location, rows }) {
  return seed(location, (database) => addRows(database, rows))
}

export async function build ({ location, rows }) {
  const { app, accounts } = await createSite(connectTo(location))
  const counted = (await accounts.storage.statistics()).rows
  if (counted.accounts !== rows || counted.sessions !== rows) throw new Error(`Expected ${rows} rows, and there are ${JSON.stringify(counted)}`)
  return { app }
}

async function createSite (database) {
  const accounts = await createAccounts({ database, secret, baseUrl: 'http://127.0.0.1', send () {} })
  const passport = new ours.Authenticator()
  const app = Fastify()
  await app.register(secureSession, { key, cookie: { path: '/' } })
  await app.register(accounts.plugin, { passport, prefix: '/auth' })
  app.get('/', { onRequest: passport.guard() }, async (request) => request.user.email)
  return { app, accounts, passport }
}

async function addRows (database, rows) {
  const { app, accounts, passport } = await createSite(database)
  app.post('/seed', { preHandler: passport.authenticate(accounts.defineWayIn('seed', (request) => request.body.id)) }, async () => '')

  async function logIn (email) {
    const { id } = await accounts.admin.create({ email })
    const { headers } = await app.inject({ method: 'POST', url: '/seed', payload: { id } })
    return { id, headers: { cookie: headers['set-cookie'].split(';')[0] } }
  }
  const revoked = await logIn('revoked@example.com')
  await accounts.admin.delete(revoked.id)

  // The sessions in use are real logins, spread evenly among rows that only fill the tables.
  const cases = []
  for (let batch = 0; batch < BATCHES; batch++) {
    await fill(database, (rows - ACTIVE_SESSIONS) / BATCHES)
    while (cases.length < ACTIVE_SESSIONS * (batch + 1) / BATCHES) {
      const email = `user-${cases.length}@example.com`
      cases.push({ headers: (await logIn(email)).headers, body: email })
    }
  }
  await app.close()
  return { cases, refusals: { anonymous: {}, revoked: revoked.headers } }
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
