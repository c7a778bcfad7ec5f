// The tools for a feature that supplies a second factor.
import type { Kysely } from 'kysely'
import { toAccount, type Account } from '../account.js'
import { updateChallenge } from '../challenges/open-challenges.js'
import type { Context } from '../context.js'
import type { Tables } from '../store/tables.js'

export interface FactorTools<Schema> {
  /** Keeps JSON with an open challenge, such as a nonce. The method's `verify` gets it as `kept`. */
  updateChallenge<Kept> (
    challenge: string,
    method: string,
    make: (db: Kysely<Schema>, account: Account) => Promise<Kept>
  ): Promise<Kept>
}

export function createFactorTools (context: Context, _feature: string): FactorTools<Tables> {
  return {
    async updateChallenge (challenge, method, make) {
      const { kept } = await updateChallenge(context, challenge, method, (db, row) => make(db, toAccount(context, row)))
      return kept
    }
  }
}
