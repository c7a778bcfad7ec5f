// The tools for a credential that admits single requests, and never becomes a login.
import { checkOption } from '../../../core/options.js'
import type { Context } from '../context.js'
import { readActing } from '../logins/acting.js'
import { fromJoinedAccount } from '../logins/login.js'
import { findReasonToBar } from '../logins/standing.js'
import { findTie, tieUser } from '../logins/visit.js'
import { keyHasTwoFactors, keyLacksRequiredFactor, listKeysLackingFactor, loginHasTwoFactors } from '../proof/access.js'
import { APPLICATION, hasTwoFactors, toKeyProof, type Proof } from '../proof/record.js'
import { readProof } from '../proof/stored.js'
import { prepareLookup } from '../store/lookup.js'
import { JOINED_ACCOUNT, type JoinedAccount } from '../store/sessions.js'
import type { Tables } from '../store/tables.js'
import type { FeatureTools } from './tools.js'

const TAKEN = ['user_id', 'email', 'email_verified_at', 'status', 'roles', 'attributes', 'account_created_at', 'has_password']

type KeyTools =
  | 'prepareLookup' | 'admitByKey' | 'accessOf' | 'hasTwoFactors' | 'proofForKey' | 'lacksRequiredFactor'
  | 'listLackingRequiredFactor'

export function createKeyTools (context: Context): Pick<FeatureTools<Tables>, KeyTools> {
  return {
    prepareLookup (table, column, columns) {
      checkOption('columns', !columns.some((name) => TAKEN.includes(name)), `a list without the names ${TAKEN.join(', ')}`)
      const own = [...new Set(['account_id', ...columns])].map((name) => `${table}.${name}`)
      const select = context.db.selectFrom(table as 'sessions').innerJoin('accounts', 'accounts.id', `${table as 'sessions'}.account_id`)
        .select(own as never).select(JOINED_ACCOUNT)
      const find = prepareLookup<JoinedAccount>(context, select, `${table}.${column}`)
      return async (value) => {
        const row = await find(value)
        if (row === undefined || findReasonToBar(context, row) !== undefined) return undefined
        return { row: row as never, account: fromJoinedAccount(context, row) }
      }
    },

    admitByKey: (account, key) => tieUser(account, { context, isWithoutLogin: true, key }),

    accessOf (user) {
      const { login, key } = findTie(context, user) ?? {}
      if (login !== undefined) return { account: login.account, login }
      // A feature that reads the flag gets what the record says.
      return key && { account: user as never, key: { ...key, hasSecondFactor: keyHasTwoFactors(key) } }
    },

    hasTwoFactors (by) {
      if ('id' in by) return loginHasTwoFactors(by)
      return by.login === undefined ? keyHasTwoFactors(by.key) : loginHasTwoFactors(by.login)
    },

    async proofForKey (db, by) {
      const proof: Proof = by === 'application'
        ? [{ kind: APPLICATION, counts: 'waiver', at: Date.now() }]
        : toKeyProof(readProof((await readActing(context, by, db)).session))
      return { proof: JSON.stringify(proof), hasSecondFactor: hasTwoFactors(proof) }
    },

    lacksRequiredFactor: (account, key) => keyLacksRequiredFactor(context, account, key),
    listLackingRequiredFactor: (account, keys) => listKeysLackingFactor(context, account, keys)
  }
}
