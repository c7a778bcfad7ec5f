// Logins through a provider. It takes its own code only once, so a callback is retried by logging in there again.
import assert from 'node:assert/strict'
import { nowInSeconds } from '../../support/tokens.js'
import { APP, codeIn, fetchCode, startOfLogin } from '../oauth/app.js'
import { bob } from '../support/people.js'
import { ada, BASE_URL } from '../support/site.js'
import { inBothModes, MODES, sweep } from './sweep.js'

function outcomeOf ({ statusCode, headers: { location } }) {
  if (location === undefined) return String(statusCode)
  const error = new URL(location, BASE_URL).searchParams.get('error')
  return error === null ? '200' : `${error === 'server_error' ? 500 : 400} ${error}`
}

const callsBack = (user, path = '/auth/corp') => ({
  user,
  outcomeOf,
  prepare: () => user.begin(path),
  send: (callback) => user.get(callback),
  async check () {
    await user.mustBe(ada)
    assert.equal(typeof await user.token(), 'string', 'the provider\'s token is not stored')
  }
})

sweep({
  'a callback that signs up': async ({ client }) => callsBack(client()),
  async 'a callback for an account' ({ client }) {
    await client().logIn('/auth/corp')
    return callsBack(client())
  },
  async 'a callback, over an older login' ({ client, loggedIn }) {
    await client().logIn('/auth/corp')
    const user = await loggedIn(bob, MODES.cookie)
    return { ...callsBack(user), checkFailure: () => user.mustBe(bob) }
  },
  async 'a callback for an app' ({ client }) {
    await client().logIn('/auth/corp')
    const { path, codeVerifier } = startOfLogin()
    async function check ({ headers: { location } }) {
      assert(location.startsWith(APP))
      const app = client()
      await app.call('/exchange-code', { code: codeIn(location), codeVerifier })
      await app.mustBe(ada)
    }
    return { ...callsBack(client(), path), check }
  },

  async 'an app\'s code' ({ client, mustHaveLogin }) {
    const [user, body] = [client(), await fetchCode(client())]
    return { user, send: () => user.post('/exchange-code', body), check: () => mustHaveLogin(user) }
  },

  // The cookie login signs up, and the token login finds its account.
  ...inBothModes('an ID token', async ({ client, standIn, mustHaveLogin }, choices) => {
    if (choices === MODES.token) await client().logIn('/auth/corp')
    const user = client()
    const { nonce } = await user.call('/corp/nonce')
    const times = { iat: nowInSeconds(), exp: nowInSeconds() + 600 }
    const idToken = await standIn.signIdToken({ iss: standIn.issuer, aud: 'app', nonce, ...times, ...standIn.user })
    return {
      user,
      send: () => user.post('/corp/id-token', { idToken, nonce, ...choices }),
      check: () => mustHaveLogin(user, choices)
    }
  })
})
