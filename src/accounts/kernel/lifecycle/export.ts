import { toAccount, type Account, type WayInSummary } from '../account.js'
import type { ActivityEvent } from '../activity/events.js'
import { listActivity } from '../activity/log.js'
import type { Context } from '../context.js'
import { LARGEST_PAGE } from '../inputs/fields.js'
import { withActing } from '../logins/acting.js'
import { proveIdentity, requireRecentProof, type Proven } from '../proof/fresh-proof.js'
import { listSessionsOf, type SessionSummary } from '../logins/list.js'
import type { Login } from '../logins/login.js'
import { listRowsOf } from '../store/declared-rows.js'
import { listDeclaredTables } from '../store/feature-tables.js'
import type { Db } from '../store/tables.js'
import { readWaysIn } from '../proof/ways-in.js'

/** All that is stored about an account, without secrets. */
export interface AccountExport<User extends Account = Account> {
  exportedAt: Date
  account: User
  waysIn: WayInSummary[]
  sessions: SessionSummary[]
  /** Newest first. */
  activity: ActivityEvent[]
  /** By feature, those that are switched off included. */
  features: Record<string, Record<string, unknown>>
}

export async function exportAccount (context: Context, login: Login, { password }: Proven = {}): Promise<AccountExport> {
  await (password === undefined ? requireRecentProof(context, login) : proveIdentity(context, login, password))
  const { account, waysIn, features } = await withActing(context, login, async (db, { account }) => ({
    account: toAccount(context, account),
    waysIn: await readWaysIn(context, db, account),
    features: await exportFeatures(context, db, toAccount(context, account))
  }))
  return {
    exportedAt: new Date(),
    account,
    waysIn,
    sessions: await listSessionsOf(context, account.id, login.id),
    activity: await listAllActivity(context, account.id),
    features
  }
}

async function exportFeatures (context: Context, db: Db, account: Account): Promise<AccountExport['features']> {
  const data: AccountExport['features'] = {}
  for (const { feature, name, exported = [] } of await listDeclaredTables({ ...context, db }, context.features)) {
    if (exported.length > 0) data[feature] = { ...data[feature], [name]: await listRowsOf(db, name, exported, account.id) }
  }
  for (const feature of context.features) {
    const own = await feature.exportData?.(db, account)
    if (own !== undefined) data[feature.name] = { ...data[feature.name], ...own }
  }
  return data
}

async function listAllActivity (context: Context, accountId: string): Promise<ActivityEvent[]> {
  const events: ActivityEvent[] = []
  for (let cursor: string | null | undefined; cursor !== null;) {
    const { items, next } = await listActivity(context, accountId, { limit: LARGEST_PAGE, cursor })
    events.push(...items)
    cursor = next
  }
  return events
}
