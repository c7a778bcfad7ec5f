// A passkey that becomes the second factor, with its backup codes.
import assert from 'node:assert/strict'
import { createAuthenticator } from '../passkeys/authenticator.js'
import { addAccount } from '../support/people.js'
import { ada } from '../support/site.js'
import { PROOF } from './site.js'
import { inBothModes, sweep } from './sweep.js'

sweep({
  ...inBothModes('a required passkey', async (site, choices) => {
    const { id } = await addAccount(site.accounts, ada, { roles: ['admin'] })
    const user = site.client()
    const asked = { challenge: (await user.call('/login', { ...ada, ...choices })).challenge, method: 'passkey' }
    const credential = createAuthenticator().create((await user.call('/mfa/enrol', asked)).options)
    return {
      user,
      send: () => user.post('/mfa/enrol/confirm', { ...asked, credential }),
      checkFailure: async () => assert.deepEqual((await site.accounts.passkeys.list(id)).items, []),
      async check (reply) {
        await site.mustHaveLogin(user, { ...choices, url: '/recent-factor' })
        await site.mustHaveBackupCode(reply)
      }
    }
  }),
  async 'turning a passkey on' (site) {
    const user = await site.loggedIn()
    await site.addPasskey(user)
    const send = () => user.post('/passkeys/second-factor', { ...PROOF, enabled: true })
    return { user, send, check: site.mustHaveBackupCode }
  }
})
