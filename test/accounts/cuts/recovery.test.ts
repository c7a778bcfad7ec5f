// The link that takes the place of a reset where there are no passwords.
import { ada } from '../support/site.js'
import { inBothModes, sweep } from './sweep.js'

sweep(inBothModes('a recovery link', async (site, choices) => {
  const { id } = await site.accounts.admin.create({ email: ada.email })
  await site.accounts.admin.startRecovery(id)
  const [user, { token }] = [site.client(), site.lastSent('recover-account')]
  return {
    user,
    send: () => user.post('/recover-account/confirm', { token, ...choices }),
    check: () => site.mustHaveLogin(user, choices)
  }
}), { passwords: false })
