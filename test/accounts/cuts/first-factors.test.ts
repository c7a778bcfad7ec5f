// Every way in but the providers, and the tokens that resume a login.
import assert from 'node:assert/strict'
import { DAY } from '../support/interference.js'
import { addAccount, bob } from '../support/people.js'
import { ada } from '../support/site.js'
import { inBothModes, MODES, sweep, type Cases } from './sweep.js'

const OWNERS = {
  'an account': ({ accounts }) => addAccount(accounts, ada),
  'an unconfirmed account': ({ accounts }) => accounts.register(ada),
  'a sign-up': async () => {}
}

async function askForMail ({ client, lastSent }) {
  const { attempt } = await client().call('/email-login', { email: ada.email })
  const { token, code } = lastSent('email-login')
  return { link: { token }, code: { attempt, code } }
}

const logsIn = (site, path, body, user = site.client()) =>
  ({ user, send: () => user.post(path, body), check: () => site.mustHaveLogin(user, body) })

/** Bob stays logged in until Ada's login succeeds. */
async function replacesLogin (site, path, body) {
  const user = await site.loggedIn(bob, MODES.cookie)
  return { ...logsIn(site, path, { ...body, ...MODES.cookie }, user), checkFailure: () => user.mustBe(bob) }
}

function leadsToChallenge (site, path, body, answer) {
  const user = site.client()
  async function check (reply) {
    await user.call('/mfa/verify', await answer(reply.json().challenge))
    await user.mustBe(ada, '/recent-factor')
  }
  return { user, send: () => user.post(path, body), check }
}

async function signWithNewPasskey (site, owner, faults = {}) {
  const key = await site.addPasskey(owner)
  return { credential: key.get(await site.client().call('/passkeys/login/options'), faults) }
}

const cases: Cases = {
  ...inBothModes('a password', async (site, choices) => {
    await addAccount(site.accounts, ada)
    return logsIn(site, '/login', { ...ada, ...choices })
  }),
  async 'a password, over an older login' (site) {
    await addAccount(site.accounts, ada)
    return replacesLogin(site, '/login', ada)
  },
  'a password, before a second factor': async (site) =>
    leadsToChallenge(site, '/login', ada, await site.addFactor(await site.loggedIn(), 'totp')),

  async 'a mailed link, over an older login' (site) {
    await addAccount(site.accounts, ada)
    return replacesLogin(site, '/email-login/verify', (await askForMail(site)).link)
  },
  async 'a mailed link, before a second factor' (site) {
    const answer = await site.addFactor(await site.loggedIn(), 'totp')
    return leadsToChallenge(site, '/email-login/verify', (await askForMail(site)).link, answer)
  },
  async 'a mailed link, before a required enrolment' (site) {
    await addAccount(site.accounts, ada, { roles: ['admin'] })
    const [user, { link }] = [site.client(), await askForMail(site)]
    const check = (reply) => user.call('/mfa/enrol', { challenge: reply.json().challenge, method: 'totp' })
    return { user, send: () => user.post('/email-login/verify', link), check }
  },

  ...inBothModes('a passkey', async (site, choices) =>
    logsIn(site, '/passkeys/login', { ...await signWithNewPasskey(site, await site.loggedIn()), ...choices })),
  async 'a passkey with only a touch, before a second factor' (site) {
    const owner = await site.loggedIn()
    const answer = await site.addFactor(owner, 'totp')
    return leadsToChallenge(site, '/passkeys/login', await signWithNewPasskey(site, owner, { verified: false }), answer)
  },

  async 'a refresh token' (site) {
    const { tokens: { refreshToken } } = await site.loggedIn(ada, MODES.token)
    return logsIn(site, '/refresh-token', { refreshToken })
  },
  async 'a remember-me cookie' (site) {
    const user = site.withCookie(await site.loggedIn(ada, MODES.cookie), 'remember')
    site.wait(2 * DAY)
    async function check (reply) {
      assert.equal(reply.json().email, ada.email)
      await site.mustHaveLogin(user, MODES.cookie)
    }
    return { user, send: () => user.get('/who'), check }
  }
}

// The link takes a cookie login and the code a token login, since the two differ only in how the mail is found.
for (const [owner, prepare] of Object.entries(OWNERS)) {
  for (const [form, mode] of [['link', 'cookie'], ['code', 'token']]) {
    cases[`a mailed ${form} for ${owner}, ${mode}`] = async (site) => {
      await prepare(site)
      return logsIn(site, '/email-login/verify', { ...(await askForMail(site))[form], ...MODES[mode] })
    }
  }
}

sweep(cases)
