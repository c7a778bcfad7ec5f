// Adds a passkey. The first step takes the proof, and its challenge carries that to the second.
import { randomUUID } from 'node:crypto'
import type { FeatureTools } from '../accounts/index.js'
import { InvalidPasskeyError, TooManyPasskeysError } from './errors.js'
import { LONGEST_NAME, toPasskey } from './manage.js'
import type { PasskeyMethods } from './methods.js'
import { listRows, type PasskeyRow, type Tables } from './tables.js'
import { CEREMONY_SECONDS, type WebAuthn } from './webauthn.js'

const MOST_PASSKEYS = 50

function requireRoom (existing: PasskeyRow[]): PasskeyRow[] {
  if (existing.length >= MOST_PASSKEYS) throw new TooManyPasskeysError(MOST_PASSKEYS)
  return existing
}

type Registration = Pick<PasskeyMethods, 'beginRegistration' | 'register'>

export function createRegistration (tools: FeatureTools<Tables>, webAuthn: WebAuthn): Registration {
  return {
    async beginRegistration (login, input) {
      const { account } = await tools.proveIdentity(login, input)
      const existing = requireRoom(await listRows(tools.db, account.id))
      const token = await tools.limits.count([['registrations', account.id]], () => tools.withLogin(login, (db) => {
        return tools.tokens.issue({ purpose: 'register', lifetime: 2 * CEREMONY_SECONDS, accountId: account.id, data: login.id }, db)
      }))
      return webAuthn.creationOptions(account, existing, Buffer.from(token))
    },

    async register (login, { credential, name: typed }) {
      const name = typed === undefined || typed === '' ? null : tools.readName('name', typed, LONGEST_NAME)
      const { challenge, columns } = await webAuthn.readRegistration(credential)
      return tools.changeWaysIn({ provenEarlier: login }, async (db, account) => {
        if ((await tools.tokens.use('register', challenge.toString(), db))?.data !== login.id) {
          throw new InvalidPasskeyError('its challenge has expired, has been used or is for something else. Start again')
        }
        requireRoom(await listRows(db, account.id))
        const row = { ...columns, id: randomUUID(), account_id: account.id, name, created_at: Date.now(), last_used_at: null }
        const added = await db.insertInto('passkeys').values(row).onConflict((conflict) => conflict.doNothing()).executeTakeFirst()
        if (added.numInsertedOrUpdatedRows !== 1n) throw new InvalidPasskeyError('it is registered already')
        return toPasskey(row)
      })
    }
  }
}
