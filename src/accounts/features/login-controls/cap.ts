// A new login displaces an old one. Refusing it would lock out a user whose other logins are on devices that they cannot reach.
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { isLive } from '../../kernel/logins/standing.js'
import type { LoginPlace } from '../../kernel/provided.js'
import { deleteSession, listSessionRows } from '../../kernel/store/sessions.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'

export async function makeRoom (context: Context, db: Db, account: AccountRow, { client, replacedIds = [] }: LoginPlace): Promise<void> {
  const { maxLogins } = context.settings
  if (maxLogins === undefined) return
  const others = (await listSessionRows(db, account.id))
    .filter((session) => session.impersonator_id === null && !replacedIds.includes(session.id) && isLive(context, session))
    .sort((one, other) => other.last_seen_at - one.last_seen_at || other.created_at - one.created_at)
  for (const session of others.slice(maxLogins - 1)) {
    await deleteSession(db, session)
    await record(db, account.id, 'session-revoked', { client }, { reason: 'maxLogins' })
  }
}
