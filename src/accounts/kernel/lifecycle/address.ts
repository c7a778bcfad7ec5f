// Gives an account an address that has been proved. An account that only claims the address, unconfirmed, loses it.
import { isUnconfirmed } from '../account.js'
import type { Source } from '../activity/events.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { EmailTakenError } from '../errors.js'
import { findAccount, updateAccount } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'
import { markOccasion } from './occasions.js'

/** The account whose lock `assignAddress` needs too, if there is one. */
export async function findClaimants (db: Db, email: string): Promise<string[]> {
  const holder = await findAccount(db, 'email', email)
  return holder !== undefined && isUnconfirmed(holder) ? [holder.id] : []
}

/** The caller holds the locks of the account and of `claimants`. Of the old mailbox's logins, only the kept one stays. */
export async function assignAddress (
  context: Context,
  db: Db,
  account: AccountRow,
  email: string,
  claimants: string[],
  source: Source,
  keptLoginId?: string
): Promise<AccountRow> {
  const holder = await findAccount(db, 'email', email)
  if (holder !== undefined && holder.id !== account.id) {
    if (!isUnconfirmed(holder) || !claimants.includes(holder.id)) throw new EmailTakenError()
    await releaseAddress(context, db, holder)
  }
  await markOccasion(context, db, 'address-changed', account, keptLoginId)
  await record(db, account.id, 'email-changed', source, { from: account.email, to: email })
  // A login under way was checked against the old address, if there was one.
  const generation = account.generation + Number(account.email !== null)
  return updateAccount(db, account.id, { email, email_verified_at: Date.now(), contested: 0, generation })
}

// The account stays, since it may hold the application's data. `contested` keeps it among the unconfirmed.
async function releaseAddress (context: Context, db: Db, holder: AccountRow): Promise<void> {
  await markOccasion(context, db, 'address-changed', holder)
  await record(db, holder.id, 'email-changed', {}, { from: holder.email, to: null })
  await updateAccount(db, holder.id, { email: null, contested: 1, generation: holder.generation + 1 })
}
