// Databases that earlier formats wrote, with the cookies and tokens that were issued then.
import { TOTP } from 'otpauth'
import t from 'tap'
import { createClient, sessionPlugins } from '../support/app.js'
import { read, root } from '../support/markdown.js'
import { createFixtureSite, FIXTURE_ATTRIBUTES, logInAtProvider } from './fixtures/site.js'
import { createDatabase, isPostgres } from './support/databases.js'
import { HOUR, stopClock } from './support/interference.js'
import { NEW_PASSWORD } from './support/people.js'
import { ada } from './support/site.js'

const NEWEST = 6
const named = (name) => ({ ...ada, email: `${name}@example.com` })

async function open (t, format, sessions = 'secure-session', edit = '', options = {}) {
  const name = `test/accounts/fixtures/format-${format}.${isPostgres ? 'postgres' : 'sqlite'}`
  const issued = JSON.parse(read(`${name}.json`))
  const pass = stopClock(t, issued.now)
  const database = await createDatabase(t)
  await database.handle[isPostgres ? 'query' : 'exec'](`${read(`${name}.sql`)}\n${edit}`)
  t.equal((await database.query('select max(version) as version from auth_schema'))[0].version, format)
  return { issued, pass, database, ...await createFixtureSite(t, root, database, sessions, { oauth: true, stored: issued.browsers[sessions].stored, options }) }
}

for (const format of [1, 3, 4, 5, NEWEST]) {
  for (const sessions of sessionPlugins) {
    t.test(`format ${format}: the cookies still log in, on ${sessions}`, async (t) => {
      const { app, issued } = await open(t, format, sessions)
      const { '__Host-auth_remember': remember, ...session } = issued.browsers[sessions].cookies
      for (const [cookies, remembered] of [[session, false], [{ '__Host-auth_remember': remember }, true]]) {
        t.strictSame((await app.inject({ url: '/auth/me', cookies })).json(), { ...issued.account, remembered, impersonatorId: null })
      }
    })
  }

  t.test(`format ${format}: passwords, tokens, links, limits and the log still work`, async (t) => {
    const { accounts, issued: { account, links, ...issued } } = await open(t, format)
    t.equal((await accounts.storage.statistics()).version, NEWEST, 'a new format needs a new fixture')
    t.strictSame((await accounts.listActivity(account.id)).items.map(({ type }) => type),
      ['email-change-requested', 'impersonation-started', 'login', 'login', 'login', 'account-created'])
    t.equal((await accounts.logIn({ ...ada, email: 'José@Bücher.example' })).mode, 'cookie')
    await t.rejects(accounts.logIn(named('banned')), { code: 'FPC_ACCOUNT_BLOCKED' })
    await t.rejects(accounts.logIn(named('guessed')), { code: 'FPC_RATE_LIMITED' })

    t.has(await accounts.verifyAccessToken(issued.accessToken), { account: { userId: '42' }, secondFactorAt: null })
    t.equal((await accounts.verifyAccessToken(issued.impersonation)).impersonatorId, account.id)
    const renewed = await accounts.refresh(issued)
    await t.rejects(accounts.refresh({ refreshToken: issued.usedRefreshToken }), { code: 'FPC_INVALID_REFRESH_TOKEN' })
    t.equal(await accounts.verifyAccessToken(renewed.accessToken), null, 'a reuse is still noticed')

    await accounts.confirmEmail({ token: links['confirm-email'] })
    await accounts.confirmEmailChange({ token: links['change-email'] })
    await accounts.resetPassword({ token: links['reset-password'], password: NEW_PASSWORD })
    for (const person of [named('unconfirmed'), named('moved'), { ...named('forgetful'), password: NEW_PASSWORD }]) {
      t.equal((await accounts.logIn(person)).login.account.email, person.email)
    }
  })
}

t.test('format 1 gains second factors and identities', async (t) => {
  const { accounts, app } = await open(t, 1)
  const { login } = await accounts.logIn(ada)
  await accounts.mfa.confirm(login, { method: 'totp', code: new TOTP({ secret: (await accounts.mfa.setUpTotp(login, ada)).secret }).generate() })
  t.equal((await accounts.logIn(ada)).mfaRequired, true)
  t.equal((await accounts.listIdentities((await logInAtProvider(createClient(app))).id)).length, 1)
})

for (const format of [3, 4, 5, NEWEST]) {
  t.test(`format ${format}: second factors and a provider's tokens still work`, async (t) => {
    const { accounts, app, pass, issued: { mfa, linked } } = await open(t, format)
    const byApp = () => accounts.mfa.verify({ challenge: mfa.challenge, method: 'totp', code: new TOTP({ secret: mfa.secret }).generate() })
    await t.rejects(byApp(), { code: 'FPC_INVALID_CODE' }, 'the code that was used stays used')
    pass(30)
    t.equal((await byApp()).login.account.email, 'careful@example.com')
    const { challenge } = await accounts.logIn(named('careful'))
    t.equal((await accounts.mfa.verify({ challenge, method: 'backup', code: mfa.backupCodes[0] })).mode, 'cookie')

    t.equal(await app.oauth.getAccessTokenOf(linked, 'local'), 'access for login')
    pass(HOUR)
    t.equal(await app.oauth.getAccessTokenOf(linked, 'local'), 'access for stored refresh token')
    t.strictSame(await logInAtProvider(createClient(app)), linked)
  })
}

t.test('format 3: a refresh that was cut off by the upgrade can be repeated', async (t) => {
  const { accounts, issued } = await open(t, 3)
  t.equal((await accounts.refresh(await accounts.refresh({ refreshToken: issued.usedRefreshToken }))).mode, 'token')
})

t.test('format 3: a login keeps its second factor only if the account still has one', async (t) => {
  const { database } = await open(t, 3, 'secure-session', 'update auth_sessions set second_factor_at = 1')
  const kept = await database.query('select email from auth_sessions s join auth_accounts a on a.id = s.account_id where second_factor_at is not null')
  t.strictSame(kept.map(({ email }) => email), ['careful@example.com'])
})

t.test('format 4: a used link and a deleted administrator\'s log are still known', async (t) => {
  const { accounts, issued } = await open(t, 4)
  await t.rejects(accounts.confirmEmail({ token: issued.usedLink }), { code: 'FPC_ALREADY_CONFIRMED' })
  t.match((await accounts.listActivity(issued.leaver.id)).items, [{ type: 'deleted-account' }])
})

t.test('format 4 gains attributes', async (t) => {
  const { accounts } = await open(t, 4, 'secure-session', '', { attributes: FIXTURE_ATTRIBUTES })
  const { login } = await accounts.logIn(ada)
  t.strictSame(login.account.attributes, {}, 'defaults are for new accounts')
  t.strictSame((await accounts.setAttributes(login, { name: 'Ada' })).attributes, { name: 'Ada' })
})

t.test('format 5: attributes and tickets still work, and a stranger\'s are still told apart', async (t) => {
  const { accounts, issued: { signUps } } = await open(t, 5, 'secure-session', '', { attributes: FIXTURE_ATTRIBUTES })
  t.strictSame((await accounts.logIn(named('described'))).login.account.attributes, { name: 'Zoë', plan: 'paid' })
  t.strictSame((await accounts.confirmEmail({ token: signUps.claimed.token })).attributes, { plan: 'free' })
  await accounts.confirmEmail(signUps.ticketed)
  const { login } = await accounts.logIn({ ...named('ticketed'), password: NEW_PASSWORD })
  t.strictSame(login.account.attributes, { name: 'The owner', plan: 'free' })
})
