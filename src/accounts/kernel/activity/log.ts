import type { Context } from '../context.js'
import { NotFoundError } from '../errors.js'
import { describeClient } from '../inputs/client.js'
import { isId, readPage, type Page, type PageRequest } from '../inputs/fields.js'
import { findAccount, withAccountLocked } from '../store/accounts.js'
import { insertActivity, listActivityRows } from '../store/activity.js'
import type { ActivityRow, Db } from '../store/tables.js'
import type { ActivityEvent, ActivityType, Source } from './events.js'

/** Call it in the transaction that makes the change, so that neither exists without the other. */
export function record (db: Db, accountId: string, type: ActivityType, { client, actorId }: Source, details: object = {}): Promise<void> {
  return insertActivity(db, {
    account_id: accountId,
    type,
    actor_id: actorId ?? null,
    ...describeClient(client),
    details: JSON.stringify(details),
    created_at: Date.now()
  })
}

/** For a refusal, which has no transaction of its own. The account may have been deleted while its password was being checked. */
export async function recordRefusal (db: Db, accountId: string, type: ActivityType, source: Source, details?: object): Promise<void> {
  await withAccountLocked(db, accountId, async (locked, account) => account && record(locked, accountId, type, source, details))
}

/** Of a deleted account, only what it did as an administrator is left. */
export async function listActivity (context: Context, accountId: string, page: PageRequest = {}): Promise<Page<ActivityEvent>> {
  return listActivityOfTypes(context, accountId, page, undefined)
}

export async function listActivityOfTypes (
  { db }: Context,
  accountId: string,
  page: PageRequest,
  types: readonly string[] | undefined
): Promise<Page<ActivityEvent>> {
  if (!isId(accountId)) throw new NotFoundError('account')
  const table = await findAccount(db, 'id', accountId) === undefined ? 'kept_activity' : 'activity'
  return readPage(page, /^(\d{1,15})$/,
    (last, limit) => listActivityRows(db, table, accountId, Number(last?.[0] ?? Number.MAX_SAFE_INTEGER), limit, types),
    (row) => String(row.id), toEvent)
}

function toEvent (row: ActivityRow): ActivityEvent {
  return {
    id: String(row.id),
    type: row.type as ActivityType,
    at: new Date(row.created_at),
    actorId: row.actor_id,
    ip: row.ip,
    userAgent: row.user_agent,
    details: JSON.parse(row.details)
  }
}
