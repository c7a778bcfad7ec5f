// Reads every table, so that what a request has changed can be named.
import { isPostgres } from '../support/databases.js'

const NAMES = isPostgres
  ? 'select table_name as name from information_schema.tables where table_schema = current_schema()'
  : "select name from sqlite_master where type = 'table'"

const isCount = (table: string) => table === 'auth_limits'
// A right password gives its browser a new cookie, whatever becomes of the change that it was given for.
const isRenewal = (table: string, row) => table === 'auth_receipts' && row.kind === 'renewal'
const isFailure = (table: string, row) => table === 'auth_activity' && row.type.endsWith('-failed')
// A challenge keeps its own count of wrong answers, inside its JSON.
const withoutCount = (row: string) => row.replace(/\\"attempts\\":\d+/, '')

export async function openTables ({ handle, query }) {
  const names: string[] = (await query(NAMES)).map(({ name }) => name).filter((name) => !isCount(name))
  const union = names.map((name) => `select '${name}' as name, to_json(t) as row from ${name} t`).join(' union all ')
  // Prepared once, since the tables are read before every request.
  const statements = isPostgres ? [] : names.map((name) => ({ name, rows: handle.prepare(`select * from ${name}`) }))

  async function readRows () {
    if (isPostgres) return (await handle.query({ name: 'every-row', text: union })).rows
    return statements.flatMap(({ name, rows }) => rows.all().map((row) => ({ name, row })))
  }

  return {
    /** Each row as text, without the counts of guesses and the log of failures. */
    async read (): Promise<Set<string>> {
      const rows = (await readRows()).filter(({ name, row }) => !isFailure(name, row) && !isRenewal(name, row))
      return new Set(rows.map(({ name, row }) => `${name} ${withoutCount(JSON.stringify(row))}`))
    }
  }
}

/** The rows that went and came. */
export const difference = (before: Set<string>, after: Set<string>) => [
  ...[...before].filter((row) => !after.has(row)).map((row) => `- ${row}`),
  ...[...after].filter((row) => !before.has(row)).map((row) => `+ ${row}`)
]
