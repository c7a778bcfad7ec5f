import { defineFeature } from 'fastify-passport-control/accounts'
import t from 'tap'
import { appCode } from '../mfa/enrolled.js'
import { createAdasSite, outcome } from '../support/people.js'
import { ada } from '../support/site.js'
import { createProofSite } from './site.js'

const FORBIDDEN = '403 FPC_FORBIDDEN'

t.test('a login that a policy refuses spends no link and no code', async (t) => {
  let isWelcome = true
  const site = await createProofSite(t)
  site.passport.addPolicy(() => isWelcome)
  async function refusedAndRepeated (path, body) {
    isWelcome = false
    const refused = await site.post(path, body)
    isWelcome = true
    return [refused, await site.post(path, body)].map(outcome)
  }
  await site.post('/email-login', ada)
  t.strictSame(await refusedAndRepeated('/email-login/verify', site.lastSent('email-login')), [FORBIDDEN, '200'])

  const { backupCodes: [code] } = await site.addApp(await site.loggedIn())
  await site.post('/email-login', ada)
  t.strictSame(await refusedAndRepeated('/email-login/verify', site.lastSent('email-login')), [FORBIDDEN, '202'])
  const { challenge } = (await site.post('/login', ada)).json()
  t.strictSame(await refusedAndRepeated('/mfa/verify', { challenge, method: 'backup', code }), [FORBIDDEN, '200'])
})

t.test('nor does it add a required factor, or end the owner\'s login', async (t) => {
  let isRequired = false
  const site = await createProofSite(t, { mfa: { required: () => isRequired } })
  site.passport.addPolicy(({ request }) => request.headers['x-network'] === undefined)
  const owner = await site.loggedIn()
  isRequired = true
  const barred = { 'x-network': 'barred' }
  t.equal(outcome(await site.post('/login', ada, barred)), FORBIDDEN)

  const { challenge } = (await site.post('/login', ada)).json()
  const { secret } = (await site.post('/mfa/enrol', { challenge, method: 'totp' })).json()
  const confirmed = await site.post('/mfa/enrol/confirm', { challenge, method: 'totp', code: appCode(secret) }, barred)
  const { methods } = await site.accounts.mfa.status(site.account.id)
  t.strictSame([outcome(confirmed), methods, await site.reach(owner)], [FORBIDDEN, [], 200])
})

t.test('before a challenge, policies are asked what they will be asked with its answer', async (t) => {
  const site = await createProofSite(t)
  const app = await site.addApp(await site.loggedIn())
  const asked: unknown[] = []
  site.passport.addPolicy(({ strategy, info, request }: any) => {
    asked.push([strategy, info])
    // It throws until there is an answer.
    return strategy === 'mfa' && request.body.method.startsWith('t')
  })
  await site.withTwoFactors(app.answer)
  t.strictSame(asked, [['mfa', { firstFactor: 'password', pending: true }], ['mfa', { firstFactor: 'password' }]])
})

t.test('a way in that opens no login spends its credential all the same, once', async (t) => {
  const site = await createProofSite(t)
  site.app.post('/check', async (request, reply) => {
    const options = { session: request.body.session }
    return (await site.passport.authenticateRequest('email-login', request, reply, options)).outcome
  })
  for (const session of [false, true]) {
    await site.post('/email-login', ada)
    const body = { token: site.lastSent('email-login').token, session }
    const replies = await Promise.all([1, 2, 3].map(() => site.browser().post('/check', body)))
    t.strictSame(replies.map(({ body }) => body).sort(), ['authenticated', 'rejected', 'rejected'])
  }
  t.equal((await site.accounts.admin.listSessions(site.account.id)).length, 1)
})

t.test('a feature that spends its credential in verify() is asked once', async (t) => {
  const tickets = new Set(['first', 'second'])
  const feature = defineFeature({
    name: 'tickets',
    setUp: () => ({
      waysIn: { ticket: async ({ id, ticket }: any) => ({ accountId: id, verify: async () => tickets.delete(ticket) }) },
      routes: {
        ticket: { method: 'POST', url: '/ticket', summary: 'Log in', needs: 'anyone', input: {}, handle: ({ logIn }) => logIn('ticket') }
      }
    })
  })
  const site = await createAdasSite(t, { features: [feature] })
  site.passport.addPolicy(async () => true)
  const use = async () => outcome(await site.post('/ticket', { id: site.account.id, ticket: 'first' }))
  t.strictSame([await use(), await use()], ['200', '401 FPC_INVALID_CREDENTIALS'])
})

t.test('a check that outlasts the time-out opens no login', async (t) => {
  const site = await createAdasSite(t, { authenticator: { timeout: 20 } })
  let finish
  const finished = new Promise((resolve) => { finish = resolve })
  site.passport.use(site.accounts.defineWayIn('slow', () => finished as Promise<string>))
  site.app.post('/slow', { preValidation: site.passport.authenticate('slow') }, async () => 'in')
  t.equal((await site.browser().post('/slow', {})).statusCode, 504)
  finish(site.account.id)
  await site.accounts.logIn(ada)
  t.strictSame((await site.accounts.admin.listSessions(site.account.id)).map(({ method }) => method), ['password'])
})
