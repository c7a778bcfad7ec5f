// Ends logins at their user's wish.
import type { Source } from '../activity/events.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { NotFoundError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { isId } from '../inputs/fields.js'
import { endLogins } from '../lifecycle/occasions.js'
import { withAccountsLocked } from '../store/accounts.js'
import { deleteSession, findSessionRow } from '../store/sessions.js'
import type { AccountRow, Db, SessionRow } from '../store/tables.js'
import { refuseImpersonator, withActing } from './acting.js'
import type { Login } from './login.js'
import { supersedeSession } from './superseded.js'
import { forget, sourceOf } from './visit.js'

/** The session, and for an impersonation in a browser its administrator's own. Ending one ends both. */
export async function listEndedTogether (db: Db, sessionId: string | null | undefined): Promise<SessionRow[]> {
  const session = isId(sessionId) ? await findSessionRow(db, 'id', sessionId) : undefined
  if (session === undefined) return []
  return [session, ...session.mode === 'cookie' ? await listEndedTogether(db, session.parent_id) : []]
}

/** Does nothing if the session has ended already. */
export async function endSession (context: Context, sessionId: string | null | undefined, client: Client | undefined): Promise<void> {
  const sessions = await listEndedTogether(context.db, sessionId)
  const [accountId, ...otherIds] = sessions.map((session) => session.account_id)
  if (accountId === undefined) return
  await withAccountsLocked(context.db, accountId, otherIds, async (db) => {
    for (const { id } of sessions) await endLockedSession(context, db, id, client)
  })
}

export async function endLockedSession (context: Context, db: Db, sessionId: string, client: Client | undefined): Promise<void> {
  const session = await findSessionRow(db, 'id', sessionId)
  if (session === undefined) return
  await supersedeSession(context, db, session)
  await deleteSession(db, session)
  const type = session.impersonator_id === null ? 'logout' : 'impersonation-ended'
  await record(db, session.account_id, type, { client, actorId: session.impersonator_id })
}

export async function logOut (context: Context, login: Login): Promise<void> {
  await endSession(context, login.id, sourceOf(login).client)
  await forget(login)
}

export async function revokeSession (context: Context, login: Login, sessionId: string): Promise<void> {
  if (sessionId !== login?.id) await context.provided.beforeEndingOthers(login)
  await withActing(context, login, async (db, acting) => {
    refuseImpersonator(acting)
    const session = isId(sessionId) ? await findSessionRow(db, 'id', sessionId) : undefined
    if (session?.account_id !== acting.account.id) throw new NotFoundError('session')
    await deleteSession(db, session)
    await record(db, session.account_id, 'session-revoked', sourceOf(login))
  })
  if (sessionId === login.id) await forget(login)
}

export async function logOutEverywhere (context: Context, login: Login): Promise<void> {
  await endOwnLogins(context, login, undefined)
  await forget(login)
}

export function logOutElsewhere (context: Context, login: Login): Promise<void> {
  return endOwnLogins(context, login, login.id)
}

async function endOwnLogins (context: Context, login: Login, keptId: string | undefined): Promise<void> {
  await context.provided.beforeEndingOthers(login)
  await withActing(context, login, (db, acting) => {
    refuseImpersonator(acting)
    return revokeAll(context, db, acting.account, sourceOf(login), keptId)
  })
}

export async function revokeAll (context: Context, db: Db, account: AccountRow, source: Source, keptId?: string): Promise<void> {
  await endLogins(context, db, account, keptId)
  await record(db, account.id, 'sessions-revoked', source)
}
