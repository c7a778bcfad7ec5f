import { passkeys } from 'fastify-passport-control/passkeys'
import t from 'tap'
import { addAccount } from '../support/people.js'
import { ada, createService } from '../support/site.js'
import { createAuthenticator } from './authenticator.js'

const IOS = { origin: 'https://example.com' }

async function addFromIos (t, origins) {
  const features = [passkeys({ rpId: 'example.com', origins })]
  const { accounts } = await createService(t, { baseUrl: 'https://auth.example.com', features })
  await addAccount(accounts, ada)
  const { login } = await accounts.logIn(ada)
  const credential = createAuthenticator().create(await accounts.passkeys.beginRegistration(login, ada), IOS)
  return accounts.passkeys.register(login, { credential })
}

t.test('an iOS app\'s origin is accepted once it is listed, and until then the refusal says so', async (t) => {
  await t.rejects(addFromIos(t, []), { code: 'FPC_INVALID_PASSKEY', message: /https:\/\/example\.com.*iOS.*"origins"/ })
  t.match(await addFromIos(t, [IOS.origin]), { credentialId: String })
})
