// Lists accounts, oldest first. A status, a role and "unconfirmed" each have an index. The rest is a scan.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { contains, type Condition } from './account-search.js'
import { sql } from './kysely.vendor.js'
import type { Store } from './store.js'
import type { AccountRow, Db } from './tables.js'

interface Position {
  createdAt: number
  id: string
}

export interface AccountFilter {
  status?: string | undefined
  role?: string | undefined
  search?: string | undefined
  /** From `matchAccounts`. */
  match?: { condition: Condition, hasIndex: boolean } | undefined
  unconfirmed?: boolean | undefined
  createdBefore?: number
  after?: Position | undefined
}

/** The rows that SQLite reads in one turn of the event loop. */
const WINDOW = 1000
// These two are as in the index on roles, or it would not be used.
const INDEXED_LENGTH = 500
const ROLES_KEY = sql<string>`substr(roles, 1, 500)`
const HAS_ROLES = sql<boolean>`roles <> '[]'`
const MOST_ROLE_LISTS = 2000
const MOST_MATCHING_LISTS = 100

const isAfter = ({ createdAt, id }: Position) => sql<boolean>`(created_at, id) > (${createdAt}, ${id})`

/** With `isScan`, the status is hidden from the planner, so that it keeps to the index that the caller has in mind. */
function select (db: Db, filter: AccountFilter, limit: number, isScan = false) {
  const { status, role, search, match, unconfirmed, createdBefore, after } = filter
  let query = db.selectFrom('accounts').selectAll().orderBy('created_at').orderBy('id').limit(limit)
  if (status !== undefined) query = query.where(isScan ? sql`status || ''` : 'status', '=', status)
  if (role !== undefined) query = query.where(contains('roles', JSON.stringify(role)))
  if (search !== undefined) query = query.where(contains('email', search))
  if (match !== undefined) query = query.where(match.condition)
  if (unconfirmed !== undefined) {
    const isUnconfirmed = sql<boolean>`(email_verified_at is null and (email is not null or contested = 1))`
    query = query.where(unconfirmed ? isUnconfirmed : sql<boolean>`not ${isUnconfirmed}`)
  }
  if (createdBefore !== undefined) query = query.where('created_at', '<=', createdBefore)
  return after === undefined ? query : query.where(isAfter(after))
}

export async function listAccountRows ({ db, isPostgres }: Store, filter: AccountFilter, limit: number): Promise<AccountRow[]> {
  const { status, role, search, match, unconfirmed } = filter
  if (match !== undefined) {
    return match.hasIndex || isPostgres ? select(db, filter, limit, match.hasIndex).execute() : scan(db, filter, limit)
  }
  const isByRoleAlone = role !== undefined && search === undefined && unconfirmed === undefined && (status ?? 'normal') === 'normal'
  const roleLists = isByRoleAlone ? await findRoleLists(db, role) : undefined
  if (roleLists !== undefined) return listByRoles(db, roleLists, filter, limit)

  const hasIndex = role === undefined && search === undefined && (unconfirmed === undefined || (unconfirmed && status === undefined))
  return hasIndex || isPostgres ? select(db, filter, limit).execute() : scan(db, filter, limit)
}

/**
 * The different lists of roles that may have this one. There are usually few, and the index leads from each to the next.
 * `undefined` if there are too many for that.
 */
async function findRoleLists (db: Db, role: string): Promise<string[] | undefined> {
  const next = (previous: unknown) => sql`(select ${ROLES_KEY} from ${sql.table('accounts')}
    where ${HAS_ROLES} and ${ROLES_KEY} > ${previous} order by ${ROLES_KEY} limit 1)`
  const { rows } = await sql<{ list: string }>`with recursive lists (list) as
    (select ${next('')} union all select ${next(sql`list`)} from lists where list is not null)
    select list from lists where list is not null limit ${MOST_ROLE_LISTS}`.execute(db)
  const lists = rows.map(({ list }) => list).filter((list) => list.includes(JSON.stringify(role)) || list.length >= INDEXED_LENGTH)
  return rows.length < MOST_ROLE_LISTS && lists.length <= MOST_MATCHING_LISTS ? lists : undefined
}

async function listByRoles (db: Db, roleLists: string[], filter: AccountFilter, limit: number): Promise<AccountRow[]> {
  if (roleLists.length === 0) return []
  const parts = roleLists.map((list) => {
    return sql`select * from ${select(db, filter, limit, true).where(HAS_ROLES).where(ROLES_KEY, '=', list)} as part`
  })
  // The database merges them, since only it knows the order of its text.
  return (await sql<AccountRow>`${sql.join(parts, sql` union all `)} order by created_at, id limit ${limit}`.execute(db)).rows
}

/** SQLite works on the event loop, so it reads a little at a time. */
async function scan (db: Db, filter: AccountFilter, limit: number): Promise<AccountRow[]> {
  const found: AccountRow[] = []
  for (let after = filter.after ?? { createdAt: -1, id: '' }; ; await nextTurn()) {
    const last = await db.selectFrom('accounts').select(['created_at as createdAt', 'id']).where(isAfter(after))
      .orderBy('created_at').orderBy('id').limit(1).offset(WINDOW - 1).executeTakeFirst()
    const rest = select(db, { ...filter, after }, limit - found.length, true)
    const window = last === undefined ? rest : rest.where(sql<boolean>`(created_at, id) <= (${last.createdAt}, ${last.id})`)
    found.push(...await window.execute())
    if (last === undefined || found.length === limit) return found
    after = last
  }
}
