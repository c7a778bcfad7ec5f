// Giving a second factor, and adding one.
import assert from 'node:assert/strict'
import { appCode } from '../mfa/enrolled.js'
import { HOUR } from '../support/interference.js'
import { addAccount, bob } from '../support/people.js'
import { ada } from '../support/site.js'
import { PROOF } from './site.js'
import { inBothModes, MODES, sweep } from './sweep.js'

const RECENT = { url: '/recent-factor' }

async function answersChallenge (site, method, choices, { trustDevice = false, user = site.client() } = {}) {
  const answer = await site.addFactor(await site.loggedIn(), method)
  const body = { ...await answer((await user.call('/login', { ...ada, ...choices })).challenge), trustDevice }
  async function check (reply) {
    await site.mustHaveLogin(user, { ...choices, ...RECENT })
    if (!trustDevice) return
    const { deviceToken } = reply.json()
    const next = await site.withCookie(user, 'trusted').call('/login', { ...ada, ...choices, deviceToken })
    assert(next.mfaRequired === undefined, 'the device is not trusted')
  }
  return { user, send: () => user.post('/mfa/verify', body), check }
}

async function stepsUp (site, method, choices) {
  const user = await site.loggedIn(ada, choices)
  const answer = await site.addFactor(user, method)
  site.wait(HOUR / 6)
  const body = await answer((await user.call('/mfa/step-up')).challenge)
  return {
    user,
    send: () => user.post('/mfa/step-up/verify', body),
    check: () => site.mustHaveLogin(user, { ...choices, ...RECENT })
  }
}

function enrols (site, user, path, body, choices) {
  async function check (reply) {
    await site.mustHaveLogin(user, { ...choices, ...RECENT })
    await site.mustHaveBackupCode(reply)
  }
  return { user, send: () => user.post(path, body), check }
}

sweep({
  ...inBothModes('an app\'s code', (site, choices) => answersChallenge(site, 'totp', choices)),
  'a backup code, cookie': (site) => answersChallenge(site, 'backup', MODES.cookie),
  'a sent code, token': (site) => answersChallenge(site, 'email', MODES.token),
  'a passkey, cookie': (site) => answersChallenge(site, 'passkey', MODES.cookie),
  'an app\'s code that trusts the device, cookie': (site) =>
    answersChallenge(site, 'totp', MODES.cookie, { trustDevice: true }),
  'a passkey that trusts the device, token': (site) =>
    answersChallenge(site, 'passkey', MODES.token, { trustDevice: true }),
  async 'an app\'s code, over an older login' (site) {
    const user = await site.loggedIn(bob, MODES.cookie)
    return { ...await answersChallenge(site, 'totp', MODES.cookie, { user }), checkFailure: () => user.mustBe(bob) }
  },

  'a step-up by an app\'s code, cookie': (site) => stepsUp(site, 'totp', MODES.cookie),
  'a step-up by a backup code, token': (site) => stepsUp(site, 'backup', MODES.token),
  'a step-up by a passkey, cookie': (site) => stepsUp(site, 'passkey', MODES.cookie),

  ...inBothModes('a required enrolment', async (site, choices) => {
    await addAccount(site.accounts, ada, { roles: ['admin'] })
    const user = site.client()
    const asked = { challenge: (await user.call('/login', { ...ada, ...choices })).challenge, method: 'totp' }
    const { secret } = await user.call('/mfa/enrol', asked)
    return enrols(site, user, '/mfa/enrol/confirm', { ...asked, code: appCode(secret) }, choices)
  }),
  ...inBothModes('confirming an app', async (site, choices) => {
    const user = await site.loggedIn(ada, choices)
    const { secret } = await user.call('/mfa/totp/setup', PROOF)
    return enrols(site, user, '/mfa/totp/confirm', { code: appCode(secret) }, choices)
  }),
  async 'new backup codes' (site) {
    const user = await site.loggedIn()
    await site.addFactor(user, 'totp')
    return enrols(site, user, '/mfa/backup-codes', PROOF, {})
  }
})
