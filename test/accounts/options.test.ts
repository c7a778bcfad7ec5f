import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { createAccounts } from 'fastify-passport-control/accounts'
import t from 'tap'
import { createDatabase } from './support/databases.js'
import { createService } from './support/site.js'

const refusal = (name) => ({ code: /^FPC_(INVALID_OPTION|UNKNOWN_OPTION|MISSING_OPTIONS)$/, message: name })

t.test('a bad option is refused by name, before any table is made', async (t) => {
  const database = await createDatabase(t)
  for (const [name, ...values] of [
    ['secret', undefined, 'x'.repeat(31), [], ['x'.repeat(32), 'short']],
    ['baseUrl', undefined, 'app.example.com', 'ftp://example.com', 'https://example.com/?a', 'https://user@example.com'],
    ['send', undefined], ['createUser', 'yes'], ['deleteUser', 1], ['rateLimitStore', {}, () => undefined], ['appName', '', 'two\r\nlines'],
    ['trustedOrigins', 'https://a.example', ['https://a.example/path'], ['*']], ['requireConfirmedEmail', 'false'], ['migrate', 0], ['initialStatus', 'new'],
    ['responseFloor', -1, '200'], ['tablePrefix', 'a"; drop', 'Auth', 'p'.repeat(31)], ['baseURL', 'https://example.com'],
    ['links', { resetPassword: 'https://evil.example' }, { reset: '/reset' }], ['lifetimes', { session: 0 }, { session: '1h' }, { session: Infinity }, null],
    ['passwords', { minLength: 7 }, { memoryCost: 19_455 }, { timeCost: 1 }, { concurrency: 0 }],
    ['limits', false, { login: false }, { loginPerClient: true }, { loginPerClient: { points: 5 } }]
  ]) {
    for (const value of values) await t.rejects(createService(t, { database, [name]: value }), refusal(name), `${name}: ${JSON.stringify(value)}`)
  }
  for (const handle of [undefined, 'postgres://localhost', { connect () {}, query () {} }]) await t.rejects(createService(t, { database: { handle } }), refusal('pg.Pool'))
  await t.rejects(createAccounts(), refusal('createAccounts()'))
  t.equal((await (await createService(t, { database, migrate: false })).accounts.storage.statistics()).version, 0)
})

t.test('so is a bad option of the plugin', async (t) => {
  const { accounts } = await createService(t)
  for (const [name, options] of [
    ['passport', { passport: undefined }], ['cookies', { cookies: 'no' }], ['session plugin', { cookies: true }], ['cleanUpInterval', { cleanUpInterval: -1 }],
    ['route', { route: false }], ['signup', { routes: { signup: false } }], ['routes.login.before', { routes: { login: { before: 1 } } }], ['pre', { routes: { login: { pre () {} } } }]
  ]) await t.rejects(Fastify().register(accounts.plugin, { passport: new Authenticator(), cookies: false, ...options }).ready(), refusal(name), name)
})
