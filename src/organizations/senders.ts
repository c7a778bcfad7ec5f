// Invitations end with their sender's standing.
import type { Account } from '../accounts/index.js'
import type { Db } from './tables.js'

export async function endInvitationsBy (db: Db, accountId: string): Promise<void> {
  await db.deleteFrom('invitations').where('account_id', '=', accountId).execute()
}

/** By transaction: no account from the id `from` on has sent an invitation, until `next`. */
const gaps = new WeakMap<Db, { from: string, next: string | null | undefined }>()

// `revokeAllSessions` asks about every account in the order of their ids, which must not cost a query for each.
async function hasSent (db: Db, id: string): Promise<boolean> {
  let gap = gaps.get(db)
  if (gap === undefined || id < gap.from || (typeof gap.next === 'string' && id > gap.next)) {
    const row = await db.selectFrom('invitations').select('account_id').where('account_id', '>=', id)
      .orderBy('account_id').limit(1).executeTakeFirst()
    gaps.set(db, gap = { from: id, next: row?.account_id })
  }
  return gap.next === id
}

/**
 * An account's generation rises whenever its logins are ended or its address changes. Its invitations follow only if that
 * was harmless, so a ban or a reset ends them even while this feature is switched off.
 */
export async function followSender (db: Db, { id, status }: Account): Promise<void> {
  if (!await hasSent(db, id)) return
  if (status !== 'normal') return endInvitationsBy(db, id)
  await db.updateTable('invitations').set((row) => ({ sender_generation: row('sender_generation', '+', 1) }))
    .where('account_id', '=', id).execute()
}
