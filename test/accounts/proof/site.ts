import { apiKeys } from 'fastify-passport-control/api-keys'
import { emailLogin } from 'fastify-passport-control/email-login'
import { organizations } from 'fastify-passport-control/organizations'
import { passkeys } from 'fastify-passport-control/passkeys'
import { appCode } from '../mfa/enrolled.js'
import { createAuthenticator } from '../passkeys/authenticator.js'
import { stopClock } from '../support/interference.js'
import { createAdasSite, outcome } from '../support/people.js'
import { ada } from '../support/site.js'

export const PROOF = { password: ada.password }
export const NEEDS_FACTOR = '403 FPC_SECOND_FACTOR_REQUIRED'

/** Every feature is on. Ada owns an organisation, which `beStrict()` lets require a second factor. */
export async function createProofSite (t, { mfa = {}, keys = {}, ...options }: any = {}) {
  const wait = stopClock(t)
  const features = [passkeys(), emailLogin(), organizations(), apiKeys({ scopes: [], ...keys })]
  const site = await createAdasSite(t, { features, mfa: { backupCodes: 2, ...mfa }, ...options })
  const { app, passport, accounts, account, lastSent } = site
  const { id } = await accounts.organizations.create({ accountId: account.id }, { name: 'Engines' })
  const guards = [passport.guard({ strategies: ['session', 'api-key'] }), accounts.organizations.guard()]
  app.get('/o/:organizationId', { onRequest: guards }, async () => 'in')

  async function call (browser, path, body?) {
    const reply = await browser.post(`/auth${path}`, body)
    if (reply.statusCode >= 400) throw new Error(`${path} was refused: ${reply.body}`)
    return reply.json()
  }
  async function byMail (browser = site.browser(), email = ada.email) {
    await call(browser, '/email-login', { email })
    return { ...browser, reply: await call(browser, '/email-login/verify', { token: lastSent('email-login').token }) }
  }
  async function addApp (browser) {
    const { secret } = await call(browser, '/mfa/totp/setup', PROOF)
    const { backupCodes } = await call(browser, '/mfa/totp/confirm', { code: appCode(secret) })
    function answer () {
      wait(30)
      return { method: 'totp', code: appCode(secret) }
    }
    return { backupCodes, answer }
  }
  async function addMailedCodes (browser) {
    await call(browser, '/mfa/email/setup', PROOF)
    return call(browser, '/mfa/email/confirm', { code: lastSent('mfa-code').code })
  }
  async function addPasskey (browser, faults = {}) {
    const key = createAuthenticator()
    const credential = key.create(await call(browser, '/passkeys/register/options', PROOF), faults)
    return { ...key, ...await call(browser, '/passkeys/register', { credential }) }
  }
  /** `answer` gets the challenge, and gives the fields that answer it. */
  async function withTwoFactors (answer, choices = {}) {
    const browser = site.browser()
    const { challenge } = await call(browser, '/login', ada)
    await call(browser, '/mfa/verify', { challenge, ...await answer(challenge), ...choices })
    return browser
  }
  async function byPasskey (key, faults = {}) {
    const browser = site.browser()
    const credential = key.get(await call(browser, '/passkeys/login/options'), faults)
    return { ...browser, reply: await call(browser, '/passkeys/login', { credential }) }
  }

  return {
    ...site,
    wait,
    call,
    byMail,
    byPasskey,
    withTwoFactors,
    addApp,
    addMailedCodes,
    addPasskey,
    beStrict: () => accounts.organizations.update('application', id, { requireSecondFactor: true }),
    makeKey: async (browser) => (await call(browser, '/api-keys', { name: 'Key', scopes: [], ...PROOF })).key,
    signedBy: (key, faults = {}) => async (challenge) => {
      const options = await call(site.browser(), '/passkeys/answer/options', { challenge })
      return { method: 'passkey', credential: key.get(options, faults) }
    },
    mailedCode: async (challenge) => {
      await call(site.browser(), '/mfa/send', { challenge, method: 'email' })
      return { method: 'email', code: lastSent('mfa-code').code }
    },
    /** What the organisation answers to a browser or an API key. */
    enter: async (by) => outcome(await (typeof by === 'string'
      ? app.inject({ url: `/o/${id}`, headers: { 'x-api-key': by } })
      : by.get(`/o/${id}`)))
  }
}
