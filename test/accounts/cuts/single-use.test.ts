// Mailed links, and the other things that are used or shown once.
import assert from 'node:assert/strict'
import { createAuthenticator } from '../passkeys/authenticator.js'
import { addAccount, bob, NEW_PASSWORD } from '../support/people.js'
import { ada, BASE_URL } from '../support/site.js'
import { PROOF } from './site.js'
import { inBothModes, sweep } from './sweep.js'

const moved = { ...ada, email: 'moved@example.com' }

async function confirmsAddress ({ accounts, client, lastSent }, fields = {}) {
  await accounts.register(ada)
  const [user, { token }] = [client(), lastSent('confirm-email')]
  return { user, send: () => user.post('/register/confirm-email', { token, ...fields }) }
}

// A retry that is told "already confirmed" shows that the failed request had spent the link.
const mustBeFirstUse = (reply) => assert(reply.json().alreadyConfirmed === undefined, 'the link was spent')

/** Submits a form whose secret is shown by the page that it leads to. It is that page's request that is cut. */
async function showsOnce (user, url, fields, pattern, use) {
  const headers = { origin: BASE_URL, 'content-type': 'application/x-www-form-urlencoded' }
  const payload = String(new URLSearchParams({ ...PROOF, ...fields }))
  const { location } = (await user.send({ method: 'POST', url, headers, payload })).headers
  async function check ({ body }) {
    const secret = pattern.exec(body)?.[1]
    assert(secret !== undefined, 'the page no longer shows it')
    await use(secret)
  }
  return { user, send: () => user.get(location), check, outcomeOf: ({ statusCode }) => String(statusCode) }
}

sweep({
  'confirming an address': async (site) => ({
    ...await confirmsAddress(site),
    async check (reply) {
      mustBeFirstUse(reply)
      await site.client().call('/login', ada)
    }
  }),
  ...inBothModes('confirming an address and logging in', async (site, choices) => {
    const request = await confirmsAddress(site, { login: true, ...choices })
    async function check (reply) {
      mustBeFirstUse(reply)
      await site.mustHaveLogin(request.user, choices)
    }
    return { ...request, check }
  }),

  async 'resetting a password' ({ accounts, client, lastSent, loggedIn }) {
    await loggedIn()
    await accounts.requestPasswordReset(ada)
    const [user, { token }] = [client(), lastSent('reset-password')]
    return {
      user,
      send: () => user.post('/reset-password/confirm', { token, password: NEW_PASSWORD }),
      check: () => client().call('/login', { ...ada, password: NEW_PASSWORD })
    }
  },

  async 'confirming a new address' ({ client, lastSent, loggedIn }) {
    const user = await loggedIn()
    await user.call('/change-email', moved)
    const { token } = lastSent('change-email')
    async function check (reply) {
      mustBeFirstUse(reply)
      await client().call('/login', moved)
    }
    return { user, send: () => user.post('/change-email/confirm', { token }), check }
  },

  ...inBothModes('changing a password', async ({ client, loggedIn, mustHaveLogin }, choices) => {
    const user = await loggedIn(ada, choices)
    async function check () {
      await mustHaveLogin(user, choices)
      await client().call('/login', { ...ada, password: NEW_PASSWORD })
    }
    const body = { currentPassword: ada.password, newPassword: NEW_PASSWORD }
    return { user, send: () => user.post('/change-password', body), check }
  }),

  async 'accepting an invitation' ({ accounts, lastSent, loggedIn }) {
    const owner = await addAccount(accounts, bob)
    const { id } = await accounts.organizations.create({ accountId: owner.id }, { name: 'Acme' })
    await accounts.organizations.invite('application', id, { email: ada.email, role: 'admin' })
    const [user, { token }] = [await loggedIn(), lastSent('invitation')]
    return {
      user,
      send: () => user.post('/invitations/accept', { token }),
      check: async () => assert.equal((await user.get(`/auth/organizations/${id}`)).json().role, 'admin')
    }
  },

  async 'registering a passkey' ({ client, loggedIn }) {
    const [user, key] = [await loggedIn(), createAuthenticator()]
    const credential = key.create(await user.call('/passkeys/register/options', PROOF))
    async function check () {
      await user.mustBe(ada)
      await client().call('/passkeys/login', { credential: key.get(await client().call('/passkeys/login/options')) })
    }
    return { user, send: () => user.post('/passkeys/register', { credential }), check }
  },

  ...inBothModes('a new API key', async ({ client, loggedIn, mustHaveLogin }, choices) => {
    const user = await loggedIn(ada, choices)
    async function check (reply) {
      await client({ accessToken: reply.json().key }).mustBe(ada)
      await mustHaveLogin(user, choices)
    }
    return { user, send: () => user.post('/api-keys', { ...PROOF, name: 'A key', scopes: ['read'] }), check }
  }),
  'the page that shows a new API key': async ({ client, loggedIn }) =>
    showsOnce(await loggedIn(), '/account/api-keys/new', { name: 'A key', 'scope.read': 'on' },
      /fpc-secret"><code>(\w+)/, (key) => client({ accessToken: key }).mustBe(ada))
})
