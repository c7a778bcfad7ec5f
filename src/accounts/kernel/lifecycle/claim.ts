import type { Context } from '../context.js'
import { updateAccount } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'
import { markOccasion } from './occasions.js'

/**
 * Hands an unconfirmed account to whoever has just proved its mailbox, and drops the ways in and logins that anyone set up before.
 * The caller holds the lock.
 */
export async function claimAccount (context: Context, db: Db, account: AccountRow): Promise<AccountRow> {
  await markOccasion(context, db, 'claimed', account)
  return updateAccount(db, account.id, { contested: 0, email_verified_at: account.email_verified_at ?? Date.now() })
}

type Claimed = 'contested' | 'email_verified_at' | 'password_hash' | 'attributes'

/** For a login that will claim the account when it is committed. */
export function foreseeClaim ({ provided }: Context, account: AccountRow): { claims: true, changes: Pick<AccountRow, Claimed> } {
  const attributes = provided.attributes === undefined ? account.attributes : provided.attributes.withoutUnproved(account.attributes)
  return { claims: true, changes: { contested: 0, email_verified_at: Date.now(), password_hash: null, attributes } }
}
