import { apiKeys } from 'fastify-passport-control/api-keys'
import t from 'tap'
import { appCode } from '../mfa/enrolled.js'
import { createSocialSite } from '../oauth/site.js'
import { createDatabase } from '../support/databases.js'
import { captureLog, DAY, MINUTE, otherNode, stopClock, watchDatabase } from '../support/interference.js'
import { outcome } from '../support/people.js'
import { ada, createService } from '../support/site.js'
import { createNode, createOrganization } from './site.js'

const KEY = { name: 'Key', scopes: [] }
const PROOF = { password: ada.password }
const [ENDED, LIMITED] = ['404 FPC_NOT_FOUND', '429 FPC_RATE_LIMITED']
const NEEDS_FACTOR = '403 FPC_SECOND_FACTOR_REQUIRED'
const features = [apiKeys({ scopes: [] })]

async function setUp (t, options = {}) {
  const site = await createOrganization(t, ['member'], { features, ...options })
  const { send, member, accounts, id } = site
  return {
    ...site,
    make: async (fields = {}) => (await send(member, 'POST /api-keys', { ...KEY, ...PROOF, ...fields })).json(),
    use: async ({ key }, url = `/o/${id}`) => outcome(await send({ accessToken: key }, `GET ${url}`)),
    async refusalsOf (...keys) {
      const { items } = (await send(member, 'GET /api-keys')).json()
      return keys.map((key) => items.find((each) => each.id === key.id).refusal)
    },
    async rejoin ({ organizations } = accounts) {
      await organizations.removeMember('application', id, member.id)
      await organizations.addMember(id, member.id, 'member')
    }
  }
}

t.test('a confined key does not return with its owner, though the clock stands and keys are off', async (t) => {
  stopClock(t)
  const { make, use, rejoin, refusalsOf, id, database, accounts, member } = await setUp(t)
  const confined = { organizationId: id }
  const given = await accounts.apiKeys.createFor(member.id, { ...KEY, ...confined })
  const keys = [await make(confined), given, await make()]
  t.strictSame(await Promise.all(keys.map((key) => use(key))), ['200', '200', '200'])
  await rejoin((await createNode(t, { database: otherNode(database) })).accounts)
  keys.push(await make(confined))
  t.strictSame(await Promise.all(keys.map((key) => use(key))), [ENDED, ENDED, '200', '200'])
  t.strictSame(await refusalsOf(...keys), ['membership-ended', 'membership-ended', undefined, undefined])

  const { accounts: without } = await createService(t, { features, database: otherNode(database) })
  const listed = await (without as any).apiKeys.list(member.id)
  t.equal(listed.find((each) => each.id === keys[3].id).refusal, 'organizations-off')
})

t.test('nor does it with the rows that a node of the earlier release writes', async (t) => {
  const pass = stopClock(t)
  const { make, use, rejoin, id, database } = await setUp(t)
  const forget = (table) => database.query(`update auth_${table} set membership_id = null`)
  pass(1)
  const first = await make({ organizationId: id })
  await forget('api_keys')
  t.equal(await use(first), '200', 'an old key and a new membership')
  await forget('memberships')
  const second = await make({ organizationId: id })
  t.strictSame([await use(first), await use(second)], ['200', '200'], 'an old membership')
  await rejoin()
  t.strictSame([await use(first), await use(second)], [ENDED, ENDED])
  pass(1)
  await rejoin()
  await forget('memberships')
  t.strictSame([await use(first), await use(second)], [ENDED, ENDED])
})

t.test('the list says which rule for a second factor refuses a key, and the log says so once', async (t) => {
  const { lines, logger } = captureLog()
  let asked = 0
  const mfa = { backupCodes: 1, required: ({ roles }) => { asked++; return roles.includes('staff') } }
  const { make, use, refusalsOf, id, accounts, member, send } = await setUp(t, { mfa, server: { logger } })
  const weak = [await make(), await make({ organizationId: id }), await accounts.apiKeys.createFor(member.id, KEY)]
  const { secret } = (await send(member, 'POST /mfa/totp/setup', PROOF)).json()
  Object.assign(member, (await send(member, 'POST /mfa/totp/confirm', { code: appCode(secret) })).json())
  const keys = [...weak, await make()]
  const useAll = () => Promise.all(keys.map((key) => use(key)))
  t.strictSame(await refusalsOf(...keys), [undefined, undefined, undefined, undefined])

  await accounts.admin.addRole(member.id, 'staff')
  t.strictSame(await useAll(), ['401 FPC_UNAUTHORIZED', '401 FPC_UNAUTHORIZED', '200', '200'])
  asked = 0
  t.strictSame(await refusalsOf(...keys), ['account-needs-factor', 'account-needs-factor', undefined, undefined])
  t.strictSame([asked, lines.filter((line) => line.includes('FPC_WARN_KEY_NEEDS_FACTOR')).length], [1, 1])

  await accounts.admin.removeRole(member.id, 'staff')
  await accounts.organizations.update('application', id, { requireSecondFactor: true })
  t.strictSame(await useAll(), [NEEDS_FACTOR, NEEDS_FACTOR, NEEDS_FACTOR, '200'])
  const some = 'some-organizations-need-factor'
  t.strictSame(await refusalsOf(...keys), [some, 'organization-needs-factor', some, undefined])
  t.equal(await use(keys[0], '/mine'), '200')
})

t.test('mfa.required spares a key from a provider only if skipMfa names it', async (t) => {
  for (const skipMfa of [true, false]) {
    const mfa = { required: ({ roles }) => roles.includes('staff') }
    const site = await createSocialSite(t, { features, mfa, oauth: { skipMfa } })
    site.app.get('/staff', { onRequest: site.passport.guard({ strategies: ['api-key'] }) }, async () => 'in')
    const user = await site.withProvider()
    const { key } = (await user.post('/auth/api-keys', KEY)).json()
    await site.accounts.admin.addRole(user.account.id, 'staff')
    const { statusCode } = await site.app.inject({ url: '/staff', headers: { 'x-api-key': key } })
    const [{ refusal }] = await (site.accounts as any).apiKeys.list(user.account.id)
    t.strictSame([statusCode, refusal], skipMfa ? [200, undefined] : [401, 'account-needs-factor'])
  }
})

t.test('a request is counted once, and not by one limit when the other refuses it', async (t) => {
  const pass = stopClock(t)
  const limits = { 'apiKeys.requests': { points: 3, duration: MINUTE } }
  const { app, passport, accounts, addPerson, send } = await createNode(t, { features, limits })
  const guard = () => passport.guard({ strategies: ['api-key'] })
  app.get('/thrice', { onRequest: [guard(), guard()] }, async (request, reply) => {
    return (await passport.authenticateRequest('api-key', request, reply)).outcome
  })
  const { id } = await addPerson('ada')
  const make = (rateLimit) => accounts.apiKeys.createFor(id, { ...KEY, rateLimit })
  async function admitted ({ key }, tries) {
    const replies: any[] = []
    while (replies.length < tries) replies.push(await send({ accessToken: key }, 'GET /thrice'))
    t.equal(outcome(replies.at(-1)), LIMITED)
    return replies.filter(({ statusCode }) => statusCode === 200).length
  }
  const [daily, brief] = [await make({ points: 5, duration: DAY }), await make({ points: 2, duration: 1 })]
  t.strictSame([await admitted(daily, 6), await admitted(brief, 6)], [3, 2])
  pass(2)
  t.equal(await admitted(brief, 2), 1)
  pass(MINUTE)
  t.equal(await admitted(daily, 3), 2)
})

t.test('a key or an organisation that could not be made is not counted', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const once = { points: 1, duration: DAY }
  const limits = { 'apiKeys.creations': once, 'organizations.creations': once }
  const { send, addPerson } = await createNode(t, { features, database, limits })
  const person = await addPerson('ada')
  for (const [route, body] of [['POST /api-keys', { ...KEY, ...PROOF }], ['POST /organizations', { name: 'Acme' }]]) {
    const make = async () => (await send(person, route, body)).statusCode
    database.failing = /insert into "auth_(api_keys|memberships)"/
    const failed = await make()
    database.failing = undefined
    t.strictSame([failed, await make(), await make()], [503, 201, 429])
  }
})

t.test('a confined key finds the guard behind a tracer, and opens no other route', async (t) => {
  const { app, passport, accounts, addPerson, send } = await createNode(t, { features })
  const wrap = (hook) => function traced (this: unknown, ...given) { return hook.apply(this, given) }
  app.addHook('onRoute', (route) => { route.onRequest = [route.onRequest ?? []].flat().map(wrap) })
  const [user, config] = [passport.guard({ strategies: ['api-key'] }), {}]
  app.get('/traced/:organizationId', { config, onRequest: [user, accounts.organizations.guard()] }, async () => 'in')
  app.get('/open/:organizationId', { config, onRequest: [user] }, async () => 'in')
  const { id: accountId } = await addPerson('ada')
  const create = () => accounts.organizations.create({ accountId }, { name: 'Acme' })
  const [own, other] = [await create(), await create()]
  const { key } = await accounts.apiKeys.createFor(accountId, { ...KEY, organizationId: own.id })
  const routes = [`GET /traced/${own.id}`, `HEAD /traced/${own.id}`, `GET /traced/${other.id}`, `GET /open/${own.id}`]
  const replies = await Promise.all(routes.map((route) => send({ accessToken: key }, route)))
  t.strictSame(replies.map(({ statusCode }) => statusCode), [200, 200, 404, 401])
})
