// A switch or a `before` hook covers every route that does the same thing, unless that route is named.
import { defineFeature } from 'fastify-passport-control/accounts'
import t from 'tap'
import { pin } from '../../examples/pin/pin.js'
import { appCode } from './mfa/enrolled.js'
import { createPasskeySite, PROOF } from './passkeys/site.js'
import { addAccount, createAdasSite, outcome, root } from './support/people.js'
import { ada } from './support/site.js'

const FORBIDDEN = '403 FPC_FORBIDDEN'
const HOOK = { before () {} }
const mfa = { backupCodes: 1 }

async function logInAsAdmin ({ accounts, loggedIn }) {
  await addAccount(accounts, root, { roles: ['admin'] })
  return loggedIn(root)
}

t.test('an administrator\'s removal of passkeys', async (t) => {
  const cases = [
    [{ adminResetMfa: false }, 'on', FORBIDDEN],
    [{ adminResetMfa: HOOK }, 'on', FORBIDDEN],
    [{ adminResetMfa: false }, 'required', FORBIDDEN],
    [{ adminResetMfa: false }, 'no factor', '200'],
    [{ adminResetMfa: false, adminRemovePasskeys: true }, 'on', '200'],
    [{ adminSetPassword: false }, 'no factor', '404 undefined']
  ] as const
  for (const [routes, state, expected] of cases) {
    const required = ({ roles }) => roles.includes('payroll')
    const site = await createPasskeySite(t, { plugin: { routes }, mfa: { ...mfa, required } })
    const { accounts, account: { id } } = site
    if (state === 'on') await site.laptop.post('/auth/passkeys/second-factor', { ...PROOF, enabled: true })
    if (state === 'required') await accounts.admin.setRoles(id, ['payroll'])
    const admin = await logInAsAdmin(site)
    const reply = await admin.send({ method: 'DELETE', url: `/auth/admin/accounts/${id}/passkeys` })
    t.equal(outcome(reply), expected, `${Object.keys(routes)}, ${state}`)
    t.equal((await accounts.passkeys.list(id)).items.length, expected === '200' ? 0 : 1)
    if (expected === FORBIDDEN) t.match(reply.json().message, /"adminResetMfa".*naming "adminRemovePasskeys"/)
    await accounts.passkeys.removeAll(id)
    t.strictSame((await accounts.passkeys.list(id)).items, [], 'the application itself is trusted')
  }
})

t.test('mfaDisable covers a feature\'s second factor', async (t) => {
  const site = await createPasskeySite(t, { features: [pin], mfa, plugin: { routes: { mfaDisable: false } } })
  const { laptop, key, add, remove, logInWith } = site
  const spare = await add(laptop)
  await laptop.post('/auth/passkeys/second-factor', { ...PROOF, enabled: true })
  const { browser } = await logInWith(key)
  const setPin = (value) => browser.send({ method: 'PUT', url: '/auth/pin', payload: { pin: value } }).then(outcome)
  t.equal(outcome(await browser.post('/auth/passkeys/second-factor', { enabled: false })), FORBIDDEN)
  t.strictSame([await remove(browser, spare), await remove(browser, key)].map(outcome), ['200', FORBIDDEN])
  t.strictSame([await setPin('123456'), await setPin('654321')], ['200', '200'], 'replacing is not turning off')
  t.equal(outcome(await browser.post('/auth/pin/remove', {})), FORBIDDEN)
})

t.test('a required enrolment meets the hooks of the method\'s own routes', async (t) => {
  const refuse = () => { throw Object.assign(new Error('No'), { statusCode: 422, code: 'NO' }) }
  const routes = {
    mfaSmsSetup: { before: ({ phone }) => phone.startsWith('0') ? { phone: `+44${phone.slice(1)}` } : refuse() },
    mfaEmailSetup: { before: (_body, _request, reply) => reply.code(418).send({ code: 'TEA' }) },
    mfaTotpConfirm: { before: refuse }
  }
  for (const isNamed of [false, true]) {
    const plugin = { routes: { ...routes, ...isNamed && { mfaEnrol: true, mfaEnrolConfirm: true } } }
    const { post, lastSent } = await createAdasSite(t, { mfa: { ...mfa, required: true }, plugin })
    const { challenge } = (await post('/login', ada)).json()
    const enrol = (method, phone?) => post('/mfa/enrol', { challenge, method, phone })
    t.equal(outcome(await enrol('sms', '+14155550123')), isNamed ? '200' : '422 NO')
    t.equal(outcome(await enrol('email')), isNamed ? '200' : '418 TEA')
    await enrol('sms', '07700 900123')
    t.equal(lastSent('mfa-code').to, isNamed ? ada.email : '+447700900123')
    const code = appCode((await enrol('totp')).json().secret)
    t.equal(outcome(await post('/mfa/enrol/confirm', { challenge, method: 'totp', code })), isNamed ? '200' : '422 NO')
  }
})

t.test('adminSetRoles covers a new account\'s roles', async (t) => {
  for (const isNamed of [false, true]) {
    const named = isNamed && { adminCreate: true }
    const routes = { adminSetRoles: HOOK, ...named }
    const admin = await logInAsAdmin(await createAdasSite(t, { plugin: { routes } }))
    const create = (email, roles) => admin.post('/auth/admin/accounts', { email, roles }).then(outcome)
    t.equal(await create('a@example.com', []), '201')
    t.equal(await create('b@example.com', ['admin']), isNamed ? '201' : FORBIDDEN)
  }
})

t.test('a feature\'s route follows others by name', async (t) => {
  const following = (name) => defineFeature({
    name: 'card',
    setUp: () => ({
      routes: {
        card: { method: 'GET', url: '/card', summary: 'A card', needs: 'anyone', follows: [name], async handle () {} }
      }
    })
  })
  for (const [routes, status] of [[{}, 200], [{ me: HOOK }, 404], [{ me: false, card: true }, 200]] as const) {
    const { app } = await createAdasSite(t, { features: [following('me')], plugin: { routes } })
    t.equal((await app.inject('/auth/card')).statusCode, status)
  }
  await t.rejects(createAdasSite(t, { features: [following('mee')] }), /follows.*"mee" is none/)
})
