// A site with every way in, and the steps that lead up to the requests that are cut.
import assert from 'node:assert/strict'
import { apiKeys } from 'fastify-passport-control/api-keys'
import { emailLogin } from 'fastify-passport-control/email-login'
import { organizations } from 'fastify-passport-control/organizations'
import { accountPages } from 'fastify-passport-control/pages'
import { passkeys } from 'fastify-passport-control/passkeys'
import { providerFor } from '../../oauth/support/site.js'
import { startStandIn } from '../../oauth/support/stand-in.js'
import { appCode, STEP, stopClock } from '../mfa/enrolled.js'
import { APP } from '../oauth/app.js'
import { createSocialSite } from '../oauth/site.js'
import { createAuthenticator } from '../passkeys/authenticator.js'
import { addAccount, bearer } from '../support/people.js'
import { ada } from '../support/site.js'
import { createCuttableDatabase } from './database.js'

export const PROOF = { password: ada.password }

/** A sweep hashes hundreds of times. So a password's answer is computed once, and a backup code has the least cost. */
function shortenHashing (t) {
  const argon2 = require('@node-rs/argon2')
  const { hash, verify, hashRaw } = argon2
  t.teardown(() => { Object.assign(argon2, { hash, verify, hashRaw }) })
  const once = (real, answers = new Map()) => (...values) => {
    const question = JSON.stringify(values)
    if (!answers.has(question)) answers.set(question, real(...values))
    return answers.get(question)
  }
  argon2.hash = once(hash)
  argon2.verify = once(verify)
  argon2.hashRaw = (code, options) => hashRaw(code, { ...options, memoryCost: 8, timeCost: 1 })
}

export async function createCuttableSite (t, options) {
  shortenHashing(t)
  const wait = stopClock(t)
  const standIn = await startStandIn(t)
  const site = await createSocialSite(t, {
    database: await createCuttableDatabase(t),
    features: [passkeys(), emailLogin({ signUp: true }), apiKeys({ scopes: ['read'] }), organizations()],
    mfa: { backupCodes: 1, trustDevice: 86_400, required: ({ roles }) => roles.includes('admin') },
    standIns: [standIn, standIn],
    oauth: { providers: [providerFor(standIn, 'corp', { audiences: ['app'] })], appRedirects: [APP] },
    ...options
  })
  const { accounts, app, passport } = site
  await app.register(accountPages, { accounts, passport })
  const guard = passport.guard({ strategies: ['session', 'jwt', 'api-key'] })
  app.get('/who', { onRequest: guard }, async ({ user }) => user)
  app.get('/recent-factor', { onRequest: [guard, accounts.mfa.guard()] }, async ({ user }) => user)

  /** A browser, or an app once it has been given `tokens`. */
  function client (tokens?) {
    const browser = site.browser()
    const headers = () => self.tokens === undefined ? {} : bearer(self.tokens)
    const self = {
      ...browser,
      tokens,
      get: (url) => browser.get(url, headers()),
      async post (path, body?) {
        const reply = await browser.post(`/auth${path}`, body, headers())
        if (reply.statusCode === 200 && reply.json().accessToken !== undefined) self.tokens = reply.json()
        return reply
      },
      /** Gives the body, and throws at a refusal. */
      async call (path, body?) {
        const reply = await self.post(path, body)
        assert(reply.statusCode < 300, `${path} answers ${reply.statusCode} ${reply.json().code}`)
        return reply.json()
      },
      async mustBe ({ email }, url = '/who') {
        const reply = await self.get(url)
        assert(reply.json().email === email, `${url} answers ${reply.statusCode} in place of ${email}`)
      }
    }
    return self
  }

  /** Makes the account too. */
  async function loggedIn (person = ada, choices = {}) {
    await addAccount(accounts, person)
    const user = client()
    await user.call('/login', { ...person, ...choices })
    return user
  }

  /** Gives Ada a second factor. `answer` gives the fields that answer a challenge with it. */
  async function addFactor (owner, method) {
    if (method === 'passkey') {
      const key = await addPasskey(owner)
      await owner.call('/passkeys/second-factor', { ...PROOF, enabled: true })
      return async (challenge) =>
        ({ challenge, method, credential: key.get(await client().call('/passkeys/answer/options', { challenge })) })
    }
    if (method === 'email') {
      await owner.call('/mfa/email/setup', PROOF)
      await owner.call('/mfa/email/confirm', { code: site.lastSent('mfa-code').code })
      return async (challenge) => {
        await client().call('/mfa/send', { challenge, method })
        return { challenge, method, code: site.lastSent('mfa-code').code }
      }
    }
    const { secret } = await owner.call('/mfa/totp/setup', PROOF)
    const { backupCodes } = await owner.call('/mfa/totp/confirm', { code: appCode(secret) })
    wait(STEP)
    return async (challenge) => ({ challenge, method, code: method === 'totp' ? appCode(secret) : backupCodes[0] })
  }

  /** Its counter rises, so that a stored counter can spend an answer too. */
  async function addPasskey (owner) {
    const key = createAuthenticator({ counts: true })
    const credential = key.create(await owner.call('/passkeys/register/options', PROOF))
    await owner.call('/passkeys/register', { credential })
    return key
  }

  /** That `user` is logged in, and that each further thing that it was given works. */
  async function mustHaveLogin (user, { remember = false, url = '/who', person = ada } = {}) {
    await user.mustBe(person, url)
    if (user.tokens !== undefined) await client().call('/refresh-token', { refreshToken: user.tokens.refreshToken })
    else if (remember) await withCookie(user, 'remember').mustBe(person)
  }

  /** Another browser, with only the cookie that has this in its name. */
  function withCookie ({ cookies }, part) {
    const other = client()
    for (const name of Object.keys(cookies)) if (name.includes(part)) other.cookies[name] = cookies[name]
    return other
  }

  async function mustHaveBackupCode (reply) {
    const user = client()
    const { challenge } = await user.call('/login', ada)
    await user.call('/mfa/verify', { challenge, method: 'backup', code: reply.json().backupCodes[0] })
  }

  const steps = { client, loggedIn, addFactor, addPasskey, withCookie, mustHaveLogin, mustHaveBackupCode }
  return { ...site, ...steps, standIn, wait }
}
