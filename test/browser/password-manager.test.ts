// Passkeys where an extension stands between the page and the authenticator, and where the Signal API misbehaves.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { root } from '../support/markdown.js'
import { startSite } from './servers.js'
import { inBrowser, person, startBrowser } from './visitor.js'

t.setTimeout(inBrowser.timeout)

const AUTHENTICATOR = {
  protocol: 'ctap2', transport: 'internal', hasResidentKey: true, hasUserVerification: true, isUserVerified: true
}

// The copies have the browser's prototypes, so each method and getter that they inherit throws "Illegal invocation".
const EXTENSION = `
  const imitate = (real, fields) => Object.create(Object.getPrototypeOf(real),
    Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, { value, enumerable: true }])))
  const copy = (bytes) => bytes && new Uint8Array([0, ...new Uint8Array(bytes)]).subarray(1)
  for (const kind of ['create', 'get']) {
    const original = navigator.credentials[kind].bind(navigator.credentials)
    navigator.credentials[kind] = async (options) => {
      const real = await original(options)
      const names = kind === 'create' ? ['attestationObject'] : ['authenticatorData', 'signature', 'userHandle']
      const fields = ['clientDataJSON', ...names].map((name) => [name, copy(real.response[name])])
      const response = imitate(real.response, Object.fromEntries(fields))
      return imitate(real, { id: real.id, rawId: copy(real.rawId), type: real.type, response })
    }
  }
  PublicKeyCredential.isConditionalMediationAvailable = async () => false
  window.signals = []
  for (const name of ['signalAllAcceptedCredentials', 'signalUnknownCredential']) {
    PublicKeyCredential[name] = () => new Promise(() => signals.push(name))
  }`

async function serveClient ({ app }) {
  app.get('/spa', (_request, reply) => reply.type('text/html').send('<p>SPA'))
  for (const name of ['client', 'passkeys/client']) {
    const code = readFileSync(join(root, 'dist', name, 'index.mjs'))
    app.get(`/${name}.mjs`, (_request, reply) => reply.type('text/javascript').send(code))
  }
}

t.test('passkeys from a password manager', inBrowser, async (t) => {
  const { accounts, baseUrl } = await startSite(t, { features: [passkeys()], setUp: serveClient })
  const newVisitor = await startBrowser(t, baseUrl)

  async function withExtension (t, name) {
    const account = await accounts.admin.create(person(name))
    const visitor = await newVisitor(t)
    await visitor.context.addInitScript(EXTENSION)
    const cdp = await visitor.context.newCDPSession(visitor.page)
    await cdp.send('WebAuthn.enable')
    await cdp.send('WebAuthn.addVirtualAuthenticator', { options: AUTHENTICATOR })
    return { ...visitor, account }
  }

  await t.test('the pages add one and log in with it', async (t) => {
    const visitor = await withExtension(t, 'ada')
    await visitor.logIn(person('ada'))
    await visitor.click('Add a passkey')
    await visitor.submit({ 'Current password': person('ada').password })
    t.match(await visitor.text(), 'Your passkey is added')
    await visitor.context.clearCookies()
    await visitor.page.goto('/notes')
    await visitor.click('Log in with a passkey')
    t.equal(await visitor.text(), 'Notes of ada@example.com')
  })

  await t.test('the client does too, and waits for no signal', async (t) => {
    const { page, account } = await withExtension(t, 'bob')
    await page.goto('/spa')
    const run = (code) => page.evaluate(`(async () => {
      const [{ createClient }, keys] = await Promise.all([import('/client.mjs'), import('/passkeys/client.mjs')])
      const auth = createClient({ baseUrl: '/auth', routes: keys.passkeyRoutes })
      const me = ${JSON.stringify(person('bob'))}
      ${code}
    })()`)
    t.match(await run('await auth.login(me); return keys.addPasskey(auth, me)'), { ok: true })
    const loggedIn = await run('await auth.logout(); return keys.logInWithPasskey(auth)')
    t.match(loggedIn, { data: { account: { id: account.id } } })
    t.match(await run('return keys.syncPasskeys(auth)'), { ok: true })
    await accounts.passkeys.removeAll(account.id)
    t.match(await run('return keys.logInWithPasskey(auth)'), { code: 'FPC_UNKNOWN_PASSKEY' })
    t.strictSame(await page.evaluate('signals'), ['signalAllAcceptedCredentials', 'signalUnknownCredential'])
  })
})
