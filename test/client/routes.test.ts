import { defineFeature } from 'fastify-passport-control/accounts'
import { createClient } from 'fastify-passport-control/client'
import t from 'tap'
import { ada, createService } from '../accounts/support/site.js'
import { createApp } from '../support/app.js'
import { startApi, until } from './support.js'

t.test('the client has a method for each route of the server, and sends mode where the route takes it', async (t) => {
  const { app: other, passport: otherPassport } = await createApp(t, 'secure-session')
  const served: string[] = []
  other.addHook('onRoute', ({ method, url, schema }: any) => {
    if (method !== 'HEAD') served.push(`${method} ${url.replace(/:\w+/g, 'x')} ${Boolean(schema.body?.properties?.mode)}`)
  })
  const { accounts: full } = await createService(t, {
    attributes: { type: 'object', properties: { name: { type: 'string' } } },
    mfa: { required: true, trustDevice: 60 }
  })
  await other.register(full.plugin, { passport: otherPassport, routes: { recoverAccount: true, adminStartRecovery: true } })

  const asked = new Set<string>()
  const auth = createClient({
    baseUrl: '',
    async fetch (url, { method, body }: any) {
      asked.add(`${method} ${String(url).split('?')[0]} ${String(body).includes('"mode"')}`)
      return Response.json({}, { status: 400 })
    }
  })
  for (const name of Object.keys(auth).filter((name) => !/^(social|exchangeCode|fetch|subscribe|get(Server)?Snapshot)/.test(name))) {
    await auth[name]({ id: 'x', provider: 'x', refreshToken: 'x' })
    t.ok(full.routesOf(otherPassport).isOn(name), name)
  }
  t.strictSame([...asked].sort(), served.sort())
})

for (const mode of ['cookie', 'token']) {
  t.test(`in ${mode} mode`, async (t) => {
    const attributes = { type: 'object', properties: { name: { type: 'string' } } }
    const hello = defineFeature({
      name: 'hello',
      setUp: () => ({ routes: { greet: { method: 'GET', url: '/hello/:name', summary: 'Greet', needs: 'user', handle: async ({ params }) => ({ ...params }) } } })
    })
    const { connect, origin, lastSent, accounts, account } = await startApi(t, { attributes, features: [hello] })
    const { auth, newTab, storage, network } = connect(mode, { routes: { greet: 'GET /hello/:name' } })
    const tab = newTab()
    t.equal(tab.getSnapshot(), tab.getServerSnapshot())
    t.teardown(tab.subscribe(() => {}))
    await until(tab, 'guest')

    t.match(await auth.login({ ...ada, password: 'wrong' }), { ok: false, status: 401, code: 'FPC_INVALID_CREDENTIALS', message: String })
    t.match(await auth.login(ada), { ok: true, data: { account: { email: ada.email } } })
    await until(tab, 'account')
    const snapshot = auth.getSnapshot()
    await auth.me()
    t.equal(auth.getSnapshot(), snapshot, 'the snapshot is stable')
    t.match(await auth.greet({ name: 'a/b?' }), { data: { name: 'a/b?' } }, 'a feature\'s route')
    t.equal((await auth.activity({ limit: 1, cursor: undefined })).data.items.length, 1)
    t.match(await auth.revokeSession({ id: '..' }), { code: 'BAD_INPUT' })

    await auth.setAttributes({ attributes: { name: 'Ada' } })
    t.equal(auth.getSnapshot().account.attributes.name, 'Ada')
    t.match(await auth.setAttributes({ attributes: { name: [] } }), { problems: [{ attribute: 'name' }] })

    network.intercept = async (_path, pass) => {
      network.intercept = (_path, pass) => pass()
      await pass()
      throw new TypeError('lost')
    }
    const password = 'a difference engine'
    t.match(await auth.changePassword({ currentPassword: ada.password, newPassword: password }), { ok: true }, 'a lost reply is asked for again')
    t.equal((await auth.fetch(`${origin}/private`)).status, 200)

    await accounts.admin.setRoles(account.id, ['admin'])
    const { data: bob } = await auth.adminCreate({ email: 'bob@example.com', emailVerified: true })
    await auth.adminImpersonate({ id: bob.id })
    t.match(auth.getSnapshot().account, { id: bob.id, impersonatorId: account.id })
    await auth.stopImpersonating()
    t.equal(auth.getSnapshot().account.id, account.id)

    await auth.mfaEmailSetup({ password })
    const { data: { backupCodes } } = await auth.mfaEmailConfirm({ code: lastSent('mfa-code').code })
    storage.expire()
    t.match(await auth.logout(), { ok: true }, 'even with an expired access token')
    await until(tab, 'guest')
    t.strictSame(await accounts.admin.listSessions(account.id), [])

    const { data: { challenge } } = await auth.login({ ...ada, password })
    t.equal(auth.getSnapshot().status, 'guest')
    await auth.mfaVerify({ challenge, method: 'backup', code: backupCodes[0] })
    const { data: stepUp } = await auth.mfaStepUp()
    t.match(await auth.mfaStepUpVerify({ challenge: stepUp.challenge, method: 'backup', code: backupCodes[1] }), { ok: true })
    t.match(await auth.logoutEverywhere(), { ok: true })
    t.equal(auth.getSnapshot().status, 'guest')

    await auth.register({ email: 'eve@example.com', password })
    await auth.confirmEmail({ token: lastSent('confirm-email').token, login: true })
    t.equal(auth.getSnapshot().account.email, 'eve@example.com')
    await auth.deleteAccount({ password })
    t.strictSame([auth.getSnapshot().status, storage.items.size], ['guest', 0])
  })
}

t.test('no call throws', async (t) => {
  const { connect } = await startApi(t)
  const { auth, network, storage } = connect()
  t.match(await auth.login(ada, { signal: AbortSignal.abort() }), { ok: false, status: 0, code: 'ABORTED' })
  t.match(await auth.login({ email: 1n }), { code: 'BAD_INPUT' })
  storage.setItem = () => { throw new Error('full') }
  t.match(await auth.login(ada), { code: 'STORAGE_ERROR' })
  network.intercept = () => Promise.reject(new TypeError('offline'))
  t.match(await auth.login(ada), { status: 0, code: 'NETWORK_ERROR' })
  for (const status of [200, 502]) {
    network.intercept = async () => new Response('<html>', { status })
    t.match(await auth.login(ada), { ok: false, status, code: 'BAD_REPLY' })
  }
  storage.getItem = () => Promise.reject(new Error('locked'))
  for (const name of ['me', 'logout', 'refresh', 'listSessions']) t.match(await auth[name](), { code: 'STORAGE_ERROR' }, name)
  t.equal(auth.getSnapshot().status, 'unknown')
  t.throws(() => createClient({ baseUrl: 'api.example.com' }), /"baseUrl" must be/)
  t.throws(() => createClient({ baseUrl: '/auth', storage }), /"token" with a "storage"/)
})
