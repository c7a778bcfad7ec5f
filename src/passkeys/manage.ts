// Lists, renames and removes passkeys.
import { refusals, type FeatureTools } from '../accounts/index.js'
import type { Passkey, PasskeyMethods } from './methods.js'
import type { RelyingParty } from './options.js'
import { isSecondFactor, listRows, turnOnSecondFactor, type Db, type PasskeyRow, type Tables } from './tables.js'
import { userHandleOf } from './webauthn.js'

export const LONGEST_NAME = 100

export function toPasskey (row: PasskeyRow): Passkey {
  return {
    id: row.id,
    credentialId: row.credential_id,
    name: row.name,
    synced: row.is_synced === 1,
    createdAt: new Date(row.created_at),
    lastUsedAt: row.last_used_at === null ? null : new Date(row.last_used_at)
  }
}

async function requireOwn (db: Db, accountId: string, id: unknown): Promise<PasskeyRow> {
  const row = (await listRows(db, accountId)).find((each) => each.id === id)
  if (row === undefined) throw refusals.notFound('passkey')
  return row
}

async function dropSecondFactor (db: Db, accountId: string): Promise<void> {
  await db.deleteFrom('passkey_factors').where('account_id', '=', accountId).execute()
}

type Management = Pick<PasskeyMethods, 'list' | 'rename' | 'remove' | 'setSecondFactor' | 'removeAll'>

export function createManagement (tools: FeatureTools<Tables>, party: RelyingParty): Management {
  return {
    list: async (accountId) => ({
      items: (await listRows(tools.db, accountId)).map(toPasskey),
      secondFactor: await isSecondFactor(tools.db, accountId),
      rpId: party.id,
      userHandle: userHandleOf(accountId)
    }),

    async rename (login, input) {
      const name = tools.readName('name', input.name, LONGEST_NAME)
      return tools.withOwner(login, async (db, account) => {
        const row = await requireOwn(db, account.id, input.id)
        await db.updateTable('passkeys').set({ name }).where('id', '=', row.id).execute()
        return toPasskey({ ...row, name })
      })
    },

    async remove (login, { id, password }) {
      await requireOwn(tools.db, login.account.id, id)
      await tools.changeWaysIn(await tools.proveIdentity(login, { password }), async (db, account) => {
        await db.deleteFrom('passkeys').where('id', '=', (await requireOwn(db, account.id, id)).id).execute()
        if ((await listRows(db, account.id)).length === 0) await dropSecondFactor(db, account.id)
      })
    },

    async setSecondFactor (login, { enabled, password }) {
      if (typeof enabled !== 'boolean') throw refusals.invalidInput('enabled', 'true or false')
      if (await isSecondFactor(tools.db, login.account.id) === enabled) return
      await tools.changeWaysIn(await tools.proveIdentity(login, { password }), async (db, account) => {
        if (!enabled) return dropSecondFactor(db, account.id)
        if ((await listRows(db, account.id)).length === 0) throw refusals.notFound('passkey')
        await turnOnSecondFactor(db, account.id)
      })
    },

    removeAll: (accountId, admin) => tools.changeWaysIn({ byApplication: accountId, admin }, async (db) => {
      await db.deleteFrom('passkeys').where('account_id', '=', accountId).execute()
      await dropSecondFactor(db, accountId)
    })
  }
}
