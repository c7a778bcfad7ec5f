// Keeps the last administrator from deleting their own account.
import { ADMIN_ROLE, isAdmin } from '../account.js'
import type { Context } from '../context.js'
import { LastAdminError } from '../errors.js'
import { findReasonToBar } from '../logins/standing.js'
import { listAccountRows } from '../store/account-lists.js'
import { hasOwnWayIn } from '../passport/site-ways-in.js'
import { findAccount } from '../store/accounts.js'
import type { Db } from '../store/tables.js'
import { readProspects } from './heirs.js'

const MOST_CANDIDATES = 20

/** A few other administrators who can log in. Lock them, and then ask `requireStandingAdmin`. */
export async function findOtherAdmins (context: Context, leavingId: string): Promise<string[]> {
  const admins = await listAccountRows(context, { role: ADMIN_ROLE, status: 'normal' }, MOST_CANDIDATES)
  return admins.filter((admin) => admin.id !== leavingId && findReasonToBar(context, admin) === undefined).map(({ id }) => id)
}

export async function requireStandingAdmin (context: Context, db: Db, lockedIds: readonly string[]): Promise<void> {
  for (const [id, { canLogIn, isBeingDeleted }] of await readProspects(context, db, lockedIds)) {
    const admin = (await findAccount(db, 'id', id))!
    // A way in that the application defines lists no credentials, and may admit anyone.
    const mayLogIn = canLogIn || (hasOwnWayIn(context) && findReasonToBar(context, admin) === undefined)
    if (mayLogIn && !isBeingDeleted && isAdmin(admin)) return
  }
  throw new LastAdminError()
}
