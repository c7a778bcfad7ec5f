// Adds a passkey. The first step takes the proof, and its challenge carries that to the second.
import { randomBytes, randomUUID } from 'node:crypto'
import type { FactorEnrolment, FeatureTools } from '../accounts/index.js'
import { textUpTo } from '../shared/json-schemas.js'
import { InvalidPasskeyError, TooManyPasskeysError } from './errors.js'
import { LONGEST_NAME, toPasskey } from './manage.js'
import type { Passkey, PasskeyMethods } from './methods.js'
import { listRows, turnOnSecondFactor, type Db, type PasskeyRow, type Tables } from './tables.js'
import { CEREMONY_SECONDS, type WebAuthn } from './webauthn.js'

const MOST_PASSKEYS = 50

function requireRoom (existing: PasskeyRow[]): PasskeyRow[] {
  if (existing.length >= MOST_PASSKEYS) throw new TooManyPasskeysError(MOST_PASSKEYS)
  return existing
}

const staleChallenge = (): Error =>
  new InvalidPasskeyError('its challenge has expired, has been used or is for something else. Start again')

interface NewPasskey {
  id: string
  challenge: Buffer
  add: (db: Db, accountId: string) => Promise<Passkey>
}

type Registration = Pick<PasskeyMethods, 'beginRegistration' | 'register'> & { enrolment: FactorEnrolment<Tables> }

export function createRegistration (tools: FeatureTools<Tables>, webAuthn: WebAuthn): Registration {
  async function readNewPasskey ({ credential, name: typed }: Record<string, unknown>): Promise<NewPasskey> {
    const name = typed === undefined || typed === '' ? null : tools.readName('name', typed, LONGEST_NAME)
    const { challenge, columns } = await webAuthn.readRegistration(credential)
    const id = randomUUID()
    return {
      id,
      challenge,
      async add (db, accountId) {
        requireRoom(await listRows(db, accountId))
        const row = { ...columns, id, account_id: accountId, name, created_at: Date.now(), last_used_at: null }
        const added = await db.insertInto('passkeys').values(row)
          .onConflict((conflict) => conflict.doNothing()).executeTakeFirst()
        if (added.numInsertedOrUpdatedRows !== 1n) throw new InvalidPasskeyError('it is registered already')
        return toPasskey(row)
      }
    }
  }

  return {
    async beginRegistration (login, input) {
      const { account } = await tools.proveIdentity(login, input)
      const existing = requireRoom(await listRows(tools.db, account.id))
      const token = await tools.limits.count([['registrations', account.id]], () => tools.withLogin(login, (db) => {
        return tools.tokens.issue({ purpose: 'register', lifetime: 2 * CEREMONY_SECONDS, accountId: account.id, data: login.id }, db)
      }))
      return webAuthn.creationOptions(account, existing, Buffer.from(token))
    },

    async register (login, input) {
      const { challenge, add } = await readNewPasskey(input)
      return tools.changeWaysIn({ provenEarlier: login }, async (db, account) => {
        if ((await tools.tokens.use('register', challenge.toString(), db))?.data !== login.id) throw staleChallenge()
        return add(db, account.id)
      })
    },

    enrolment: {
      fields: { credential: { type: 'object' }, name: textUpTo(LONGEST_NAME) },
      follows: ['passkeyRegisterOptions', 'passkeyRegister', 'passkeySecondFactor', 'passkeyAnswerOptions'],
      begin: (account) => tools.limits.count([['registrations', account.id]], async () => {
        const [existing, nonce] = [requireRoom(await listRows(tools.db, account.id)), randomBytes(32)]
        return { options: await webAuthn.creationOptions(account, existing, nonce), kept: nonce.toString('base64url') }
      }),
      async check (input, { account, kept }) {
        const { id, challenge, add } = await readNewPasskey(input)
        if (challenge.toString('base64url') !== kept) throw staleChallenge()
        return { credentialId: id, add: (db) => add(db, account.id).then(() => turnOnSecondFactor(db, account.id)) }
      }
    }
  }
}
