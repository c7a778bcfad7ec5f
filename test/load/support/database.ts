import Database from 'libsql'
import pg from 'pg'

/** Opens a postgres:// URL or a SQLite file, with the settings of docs/deployment.md. */
export function openDatabase (location: string, poolOptions = {}) {
  if (location.startsWith('postgres:')) {
    const timeouts = { connectionTimeoutMillis: 5000, query_timeout: 5000, statement_timeout: 5000, idle_in_transaction_session_timeout: 10_000 }
    const handle = new pg.Pool({ connectionString: location, max: 10, ...timeouts, ...poolOptions })
    return { handle, close: () => handle.end(), query: async (sql) => (await handle.query(sql)).rows }
  }
  const handle = new Database(location)
  handle.exec('pragma busy_timeout = 5000; pragma journal_mode = wal; pragma synchronous = full')
  return { handle, close: () => handle.close(), query: async (sql) => handle.prepare(sql).all() }
}

/** Calls `listener` with each statement that has just run, before its caller learns of that. */
export function watchStatements (handle, listener) {
  const watch = (owner, method, sqlOf) => {
    const original = owner[method].bind(owner)
    owner[method] = (...values) => {
      const report = (result) => { listener(sqlOf(...values)); return result }
      const result = original(...values)
      return result instanceof Promise ? result.then(report) : report(result)
    }
  }
  if (handle instanceof pg.Pool) return handle.on('connect', (client) => watch(client, 'query', (query) => query.text ?? query))
  const prepare = handle.prepare.bind(handle)
  handle.prepare = (sql) => {
    const statement = prepare(sql)
    for (const method of ['run', 'all']) watch(statement, method, () => sql)
    return statement
  }
}
