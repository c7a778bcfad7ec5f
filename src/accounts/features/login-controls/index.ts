import { checkOption } from '../../../core/options.js'
import type { Declaration } from '../../kernel/declaration.js'
import { describeClient } from '../../kernel/inputs/client.js'
import { requireRecentProof } from '../../kernel/proof/fresh-proof.js'
import { checkWhole } from '../../kernel/option-checks.js'
import { makeRoom } from './cap.js'
import { noteDevice } from './new-device.js'

export const loginControls: Declaration = {
  name: 'login-controls',
  optionNames: ['maxLogins', 'notifyNewDevice', 'proofToEndLogins'],
  readOptions ({ maxLogins, notifyNewDevice = false, proofToEndLogins = false }) {
    if (maxLogins !== undefined) checkWhole('maxLogins', maxLogins, 1, 1000)
    checkOption('notifyNewDevice', typeof notifyNewDevice === 'boolean', 'true or false')
    checkOption('proofToEndLogins', typeof proofToEndLogins === 'boolean', 'true or false')
    return { maxLogins, notifyNewDevice, proofToEndLogins }
  },
  messages: {
    // Not the User-Agent, which would let a stranger write to the owner in the application's name.
    'new-device': (_site, { client }) => ({
      values: { time: `${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`, ip: describeClient(client).ip ?? '?' }
    })
  },

  setUp: (context) => ({
    provides: {
      async beforeLogin (db, account, opening) {
        await makeRoom(context, db, account, opening)
        return noteDevice(context, db, account, opening)
      },
      async beforeEndingOthers (login) {
        if (context.settings.proofToEndLogins) await requireRecentProof(context, login)
      }
    }
  })
}
