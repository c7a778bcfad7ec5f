// A database that can be cut before any statement, and put back as it was.
import { createDatabase, isPostgres } from '../support/databases.js'
import { watchDatabase } from '../support/interference.js'

/** Whether a statement fails, given its number and that of the cut. */
export const ONE_FAILS = (number, at) => number === at
export const REST_FAIL = (number, at) => number >= at

const LIST_TABLES = isPostgres
  ? 'select tablename as name from pg_tables where schemaname = current_schema()'
  : "select name from sqlite_master where type = 'table'"

/** These tables are counted by a column. */
const KINDS = { auth_tokens: 'purpose', auth_activity: 'type' }

/** A limit may count a failed request. The others grow with every retry that is honoured, within one login. */
const UNCOUNTED = ['limits', 'receipts', 'tokens refresh', 'tokens remember']

/** As in `insert sessions`. */
function summarize (sql: string) {
  const table = /"auth_(\w+)"/.exec(sql)?.[1]
  return sql.split(' ')[0] + (table === undefined ? '' : ` ${table}`)
}

export async function createCuttableDatabase (t) {
  const real = await createDatabase(t)
  if (!isPostgres) real.handle.exec('pragma locking_mode = exclusive; pragma journal_mode = memory')
  const watched = watchDatabase(real)
  const runScript = (statements) => real.handle[isPostgres ? 'query' : 'exec'](statements.join(';\n'))
  let [copies, tables] = [0, [] as string[]]

  return {
    ...watched,

    /** Runs `work` with a cut. `before` names the first statement that failed, if any did. `wentOn` if more came. */
    async cut (fails, at, work) {
      let [number, before] = [0, undefined as string | undefined]
      watched.failing = {
        // A lost connection rolls back by itself.
        test (sql) {
          if (sql === 'rollback' || !fails(++number, at)) return false
          before ??= summarize(sql)
          return true
        }
      }
      try {
        return { reply: await work(), before, wentOn: number > at }
      } finally {
        watched.failing = undefined
        watched.statements.length = 0
      }
    },

    /** Gives a function that puts every row back as it is now. */
    async save () {
      tables = (await real.query(LIST_TABLES)).map(({ name }) => name).filter((name) => name.startsWith('auth_'))
      const copy = `copy${++copies}_`
      await runScript(tables.map((table) => `create table ${copy}${table} as select * from ${table}`))
      const deletes = tables.map((table) => `delete from ${table}`)
      const insert = (table) =>
        `insert into ${table} ${isPostgres ? 'overriding system value' : ''} select * from ${copy}${table}`
      // Either way, foreign keys are checked once all the rows are back.
      const script = isPostgres
        ? [...deletes, `with ${tables.map((table) => `into_${table} as (${insert(table)})`).join(', ')} select 1`]
        : ['begin', 'pragma defer_foreign_keys = on', ...deletes, ...tables.map(insert), 'commit']
      return () => runScript(script)
    },

    /** How many rows there are of each kind. */
    async count (): Promise<Record<string, number>> {
      const selects = tables.map((table) => table in KINDS
        ? `select '${table} ' || ${KINDS[table]} as kind, count(*) as n from ${table} group by ${KINDS[table]}`
        : `select '${table}' as kind, count(*) as n from ${table}`)
      const rows = await real.query(selects.join(' union all '))
      const counts = rows.map(({ kind, n }) => [kind.replace('auth_', ''), Number(n)])
      return Object.fromEntries(counts.filter(([kind]) => !UNCOUNTED.includes(kind)))
    }
  }
}
