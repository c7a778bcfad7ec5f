// A passkey as a way in, and as a second factor. Each has challenges of its own kind, which fit nothing else.
import { randomBytes } from 'node:crypto'
import type { Account, FeatureTools, Identification, SecondFactor, ShownCredential } from '../accounts/index.js'
import { UnknownPasskeyError } from './errors.js'
import type { PasskeyMethods } from './methods.js'
import { listRows, type Db, type PasskeyRow, type Tables } from './tables.js'
import { CEREMONY_SECONDS, CREDENTIAL_ID, type Assertion, type WebAuthn, type WebAuthnJson } from './webauthn.js'

interface Answer {
  credential: WebAuthnJson
  signed?: { row: PasskeyRow, assertion: Assertion } | undefined
}

interface PasskeyLogin extends Pick<PasskeyMethods, 'beginLogin' | 'beginAnswer'> {
  wayIn: (body: Record<string, unknown>) => Promise<Identification<Tables> | undefined>
  secondFactor: SecondFactor<Tables, Answer>
}

const hasId = (credential: WebAuthnJson): boolean => typeof credential?.id === 'string' && CREDENTIAL_ID.test(credential.id)

/** Synced passkeys always count 0. Any other counter that has not risen shows a copy. */
const hasRisen = (row: PasskeyRow, { counter }: Assertion): boolean => counter > row.counter || counter + row.counter === 0

/** Whoever finds a key that only takes a touch can give it a PIN. So that counts only once it has been vouched for. */
const isVerified = (row: PasskeyRow, assertion: Assertion | undefined): boolean =>
  row.verifies_user === 1 && assertion?.isUserVerified === true

/** `false` if the passkey has been removed or used meanwhile. */
async function noteUse (db: Db, { id }: PasskeyRow, { counter, isSynced }: Assertion): Promise<boolean> {
  const { numUpdatedRows } = await db.updateTable('passkeys').set({ counter, is_synced: Number(isSynced), last_used_at: Date.now() })
    .where('id', '=', id).where('counter', counter === 0 ? '=' : '<', counter).executeTakeFirst()
  return numUpdatedRows === 1n
}

/** WebAuthn's `uvInitialized`: a passkey's verification counts from when it has been seen beside another factor. */
export async function trustVerification (db: Db, account: Account, shown: readonly ShownCredential[]): Promise<void> {
  if (shown.every(({ kind }) => kind === 'passkey')) return
  for (const { id = '' } of shown.filter(({ kind, isUserVerified }) => kind === 'passkey' && isUserVerified)) {
    await db.updateTable('passkeys').set({ verifies_user: 1 }).where('id', '=', id).where('account_id', '=', account.id).execute()
  }
}

export function createLogin (tools: FeatureTools<Tables>, webAuthn: WebAuthn): PasskeyLogin {
  const findRow = (credential: WebAuthnJson): Promise<PasskeyRow | undefined> =>
    tools.db.selectFrom('passkeys').selectAll().where('credential_id', '=', credential.id).executeTakeFirst()

  return {
    // Anyone can ask for any number of these, so nothing is stored until one is used.
    async beginLogin () {
      return webAuthn.requestOptions([], Buffer.from(await tools.tokens.issue({ purpose: 'login', lifetime: 2 * CEREMONY_SECONDS })))
    },

    async wayIn ({ credential }: { credential?: WebAuthnJson }) {
      if (!hasId(credential)) return undefined
      const row = await findRow(credential)
      if (row === undefined) throw new UnknownPasskeyError()
      // No address was typed, so the authenticator must say whose passkey it is.
      const assertion = credential.response?.userHandle ? await webAuthn.readAssertion(credential, row) : undefined
      return {
        accountId: row.account_id,
        credentialId: row.id,
        isUserVerified: assertion?.isUserVerified,
        isMultiFactor: isVerified(row, assertion),
        isFreshProof: isVerified(row, assertion),
        verify: async (db) => assertion !== undefined && hasRisen(row, assertion) &&
          await tools.tokens.find('login', assertion.challenge.toString(), db) !== undefined,
        spend: async (db) => assertion !== undefined &&
          await tools.tokens.use('login', assertion.challenge.toString(), db) !== undefined &&
          await noteUse(db, row, assertion)
      }
    },

    async beginAnswer ({ challenge }) {
      let allowed: PasskeyRow[] = []
      const nonce = await tools.updateChallenge(challenge, 'passkey', async (db, account) => {
        allowed = await listRows(db, account.id)
        return randomBytes(32).toString('base64url')
      })
      return webAuthn.requestOptions(allowed, Buffer.from(nonce, 'base64url'))
    },

    secondFactor: {
      method: 'passkey',
      label: 'a passkey',
      fields: { credential: { type: 'object' } },
      read: ({ credential }) => ({ credential }),
      isOffered: async (db, accountId) => (await listRows(db, accountId)).length > 0,
      async prepare ({ credential }, accountId) {
        const row = hasId(credential) ? await findRow(credential) : undefined
        const assertion = row?.account_id === accountId ? await webAuthn.readAssertion(credential, row) : undefined
        return { credential, signed: assertion && { row: row!, assertion } }
      },
      async verify ({ answer: { signed }, kept }) {
        if (signed === undefined || signed.assertion.challenge.toString('base64url') !== kept) return false
        return hasRisen(signed.row, signed.assertion) && (isVerified(signed.row, signed.assertion) ? 'fresh-proof' : true)
      },
      spend: ({ db, answer: { signed } }) => noteUse(db, signed!.row, signed!.assertion),
      credentialOf: ({ signed }) => ({ id: signed!.row.id, isUserVerified: signed!.assertion.isUserVerified })
    }
  }
}
