// What an administrator does to one account.
import { STATUSES, toAccount, type Account, type AccountStatus } from '../../kernel/account.js'
import type { ActivityEvent } from '../../kernel/activity/events.js'
import { listActivityOfTypes, record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { checkChoice, checkText, type Page, type PageRequest } from '../../kernel/inputs/fields.js'
import { erase } from '../../kernel/lifecycle/deletion.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import { administer, refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import { revokeAll } from '../../kernel/logins/ending.js'
import { listSessionsOf, type SessionSummary } from '../../kernel/logins/list.js'
import type { Login } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { findAccount, updateAccount } from '../../kernel/store/accounts.js'
import type { Db } from '../../kernel/store/tables.js'

export async function setStatus (context: Context, id: string, status: AccountStatus, by?: Login): Promise<Account> {
  checkChoice('status', status, STATUSES)
  refuseOwnAccount(id, by)
  return administer(context, id, by, async (db, account, source) => {
    await record(db, id, 'status-changed', source, { from: account.status, to: status })
    // Ended, and not merely refused, so that lifting a ban brings no old session back. Features see the new status.
    const changed = status === 'normal'
      ? await updateAccount(db, id, { status })
      : await endLogins(context, db, { ...account, status }, undefined, { status })
    return toAccount(context, changed)
  })
}

export async function listAccountSessions (context: Context, id: string): Promise<SessionSummary[]> {
  return listSessionsOf(context, (await requireAccount(context, id)).id)
}

export function revokeSessions (context: Context, id: string, by?: Login): Promise<void> {
  return administer(context, id, by, (db, account, source) => revokeAll(context, db, account, source))
}

export async function removeAccount (context: Context, id: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  // The account's log is deleted with it, so the event goes in the administrator's log.
  const noteDeletion = async (db: Db): Promise<void> => {
    if (by === undefined || await findAccount(db, 'id', by.account.id) === undefined) return
    await record(db, by.account.id, 'deleted-account', { client: sourceOf(by).client, actorId: by.account.id }, { accountId: id })
  }
  await erase(context, (work) => administer(context, id, by, work), noteDeletion)
}

/** A deleted administrator still has a log. Any other id that has no account is not found. */
export async function listKnownActivity (
  context: Context,
  id: string,
  { types, ...page }: PageRequest & { types?: string | undefined }
): Promise<Page<ActivityEvent>> {
  const wanted = types ? checkText('types', types, 1000).split(',') : undefined
  const events = await listActivityOfTypes(context, id, page, wanted)
  if (events.items.length === 0) await requireAccount(context, id)
  return events
}
