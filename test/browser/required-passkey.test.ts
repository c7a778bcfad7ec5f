// A required second factor that is a passkey, with Chromium's virtual authenticator.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { root } from '../support/markdown.js'
import { startSite } from './servers.js'
import { inBrowser, person, startBrowser } from './visitor.js'

t.setTimeout(inBrowser.timeout)

const options = {
  protocol: 'ctap2', transport: 'internal', hasResidentKey: true, hasUserVerification: true, isUserVerified: true
}

async function setUp ({ app, passport, accounts }) {
  app.get('/spa', (_request, reply) => reply.type('text/html').send('<p>An app'))
  const onRequest = [passport.guard(), accounts.mfa.guard({ redirectTo: '/step-up' })]
  app.get('/payouts', { onRequest }, async () => 'Payouts')
  for (const name of ['client', 'passkeys/client']) {
    const script = readFileSync(join(root, 'dist', name, 'index.mjs'))
    app.get(`/${name}.mjs`, (_request, reply) => reply.type('text/javascript').send(script))
  }
}

t.test('a passkey as the second factor', inBrowser, async (t) => {
  const mfa = { backupCodes: 2, required: ({ roles }) => roles.includes('payroll') }
  const { accounts, baseUrl } = await startSite(t, { features: [passkeys()], mfa, setUp })
  const newVisitor = await startBrowser(t, baseUrl)

  async function withDevice (t, name, roles = ['payroll']) {
    const account = await accounts.admin.create({ ...person(name), roles })
    const visitor = await newVisitor(t)
    await visitor.context.addInitScript('PublicKeyCredential.isConditionalMediationAvailable = async () => false')
    const cdp = await visitor.context.newCDPSession(visitor.page)
    await cdp.send('WebAuthn.enable')
    await cdp.send('WebAuthn.addVirtualAuthenticator', { options })
    return { ...visitor, list: () => accounts.passkeys.list(account.id) }
  }

  await t.test('the page adds it, shows the backup codes, and leads to the page that was asked for', async (t) => {
    const visitor = await withDevice(t, 'ada')
    await visitor.page.goto('/notes')
    await visitor.submit({ 'E-mail address': person('ada').email, Password: person('ada').password })
    await visitor.inspect('required-passkey')
    await visitor.click('Add a passkey')
    t.match(await visitor.text(), /Turned on: Passkey/)
    t.equal(await visitor.page.locator('.fpc-codes code').count(), 2)
    await visitor.click('I have saved them')
    t.equal(await visitor.text(), 'Notes of ada@example.com')
    t.match(await visitor.list(), { items: { length: 1 }, secondFactor: true })
  })

  await t.test('the client adds it', async (t) => {
    const { page, list } = await withDevice(t, 'bob')
    await page.goto('/spa')
    const [result, snapshot] = await page.evaluate(`(async () => {
      const [{ createClient }, keys] = await Promise.all([import('/client.mjs'), import('/passkeys/client.mjs')])
      const auth = createClient({ baseUrl: '/auth', routes: keys.passkeyRoutes })
      const { data: { challenge } } = await auth.login(${JSON.stringify(person('bob'))})
      return [await keys.enrolPasskey(auth, { challenge, name: 'Phone' }), auth.getSnapshot()]
    })()`) as object[]
    t.match(result, { ok: true, data: { backupCodes: { length: 2 } } })
    t.match(snapshot, { status: 'account' })
    t.match(await list(), { items: [{ name: 'Phone' }], secondFactor: true })
  })

  await t.test('the step-up page leads an account with no factor to one', async (t) => {
    const visitor = await withDevice(t, 'dan', [])
    await visitor.logIn(person('dan'))
    await visitor.page.goto('/payouts')
    await visitor.inspect('step-up-without-factor')
    await visitor.click(/^Set up.*Passkey/)
    await visitor.submit({ 'Current password': person('dan').password })
    // The first click chooses the method.
    for (let clicks = 0; clicks < 2; clicks++) await visitor.click('Use a passkey')
    t.equal(await visitor.text(), 'Payouts')
  })

  await t.test('turning it on shows backup codes', async (t) => {
    const visitor = await withDevice(t, 'cy', [])
    const proof = { 'Current password': person('cy').password }
    await visitor.logIn(person('cy'))
    await visitor.click('Add a passkey')
    await visitor.submit(proof)
    await visitor.page.goto('/account/passkeys/second-factor')
    await visitor.submit(proof)
    t.equal(await visitor.page.locator('.fpc-codes code').count(), 2)
    await visitor.click('I have saved them')
    t.equal(new URL(visitor.page.url()).pathname, '/account')
  })
})
