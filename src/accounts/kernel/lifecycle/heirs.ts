// Which accounts could take over from one that leaves, as an administrator or as an organisation's owner.
import { toAccount } from '../account.js'
import type { ActiveFeature, Context } from '../context.js'
import { findReasonToBar } from '../logins/standing.js'
import { listAnswerableMethods } from '../proof/factors.js'
import { beginsLogin } from '../proof/ways-in.js'
import { listBeingDeleted } from '../store/deletion-marks.js'
import { sql } from '../store/kysely.vendor.js'
import type { AccountRow, Db } from '../store/tables.js'

export interface Prospects {
  /** Now, or after a reset of its password that it can ask for itself. */
  canLogIn: boolean
  isBeingDeleted: boolean
}

/** Well under the number of parameters that a statement may have. */
const BATCH = 10_000

/** By id, for those that exist. */
export async function readProspects (
  context: Context,
  db: Db,
  accountIds: readonly string[]
): Promise<Map<string, Prospects>> {
  const prospects = new Map<string, Prospects>()
  const unread = [...new Set(accountIds)]
  while (unread.length > 0) {
    const ids = unread.splice(0, BATCH)
    const rows = await db.selectFrom('accounts').selectAll().where('id', 'in', ids).execute()
    const beingDeleted = new Set(await listBeingDeleted(db, ids))
    const allowed = rows.filter((row) => findReasonToBar(context, row) === undefined)
    const able = await findWithWayIn(context, db, allowed)
    for (const id of await listWithoutAnswer(context, db, ids)) able.delete(id)
    for (const { id } of rows) prospects.set(id, { canLogIn: able.has(id), isBeingDeleted: beingDeleted.has(id) })
  }
  return prospects
}

// What the row or one query settles comes first, since a feature can only be asked about one account at a time.
async function findWithWayIn (context: Context, db: Db, rows: AccountRow[]): Promise<Set<string>> {
  const byPassword = (row: AccountRow): boolean => row.email !== null && context.provided.usesPasswords
  const found = new Set(rows.filter(byPassword).map(({ id }) => id))
  const others = rows.filter(({ id }) => !found.has(id))
  if (others.length === 0) return found

  const linked = await sql<{ account_id: string }>`select account_id from ${sql.table('identities')}
    where account_id in (${sql.join(others.map(({ id }) => id))})`.execute(db)
  for (const row of linked.rows) found.add(row.account_id)

  let features = context.features.filter(({ wayInNames = [] }) => wayInNames.length > 0)
  for (const row of others.filter(({ id }) => !found.has(id))) {
    const feature = await findAdmitting(context, db, features, row)
    if (feature === undefined) continue
    found.add(row.id)
    // It probably admits the next one too, and a login by mail needs no query to say so.
    features = [feature, ...features.filter((other) => other !== feature)]
  }
  return found
}

async function findAdmitting (
  context: Context,
  db: Db,
  features: readonly ActiveFeature[],
  row: AccountRow
): Promise<ActiveFeature | undefined> {
  for (const feature of features) {
    if ((await feature.listWaysIn?.(db, toAccount(context, row)))?.some(beginsLogin)) return feature
  }
  return undefined
}

/** Those whose second factors all belong to features that are switched off. */
async function listWithoutAnswer (context: Context, db: Db, ids: string[]): Promise<string[]> {
  const factors = await db.selectFrom('factors').select(['account_id', 'method']).where('account_id', 'in', ids)
    .execute()
  const doubtful = new Set(factors.map((row) => row.account_id))
  for (const row of factors) {
    if (context.secondFactors.has(row.method)) doubtful.delete(row.account_id)
  }
  const stuck: string[] = []
  for (const id of doubtful) {
    if ((await listAnswerableMethods(context, db, id))?.length === 0) stuck.push(id)
  }
  return stuck
}
