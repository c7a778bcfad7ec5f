// Ways to move time, and to watch or interrupt the work of a request.
import { isPostgres } from './databases.js'

export const MINUTE = 60
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

/** Stops `Date.now` until the test ends. The result moves it on by some seconds. */
export function stopClock (t, now = Date.now()) {
  const real = Date.now
  Date.now = () => now
  t.teardown(() => { Date.now = real })
  return (seconds) => { now += seconds * 1000 }
}

/** Lists the calls of argon2. A `meanwhile` that is set runs once, in the middle of the next check. */
export function watchHashing (t) {
  const argon2 = require('@node-rs/argon2')
  const watch = { calls: [] as string[], meanwhile: undefined as any }
  for (const name of ['hash', 'verify']) {
    const real = argon2[name]
    t.teardown(() => { argon2[name] = real })
    argon2[name] = async (...values) => {
      watch.calls.push(name)
      const { meanwhile } = watch
      watch.meanwhile = undefined
      await meanwhile?.()
      return real(...values)
    }
  }
  return watch
}

/** The same database through a handle that lists its statements, and fails those that `failing` matches. */
export function watchDatabase (database) {
  const real = database.handle
  const watch = { ...database, statements: [] as { sql: string, values: unknown[] }[], failing: undefined as RegExp | undefined }
  const watched = (sql, values, run) => {
    watch.statements.push({ sql, values })
    if (watch.failing?.test(sql)) throw new Error('the disk is on fire')
    return run()
  }
  const replacing = (target, methods) => new Proxy(target, {
    get: (_, name) => methods[name] ?? (typeof target[name] === 'function' ? target[name].bind(target) : target[name])
  })
  watch.handle = replacing(real, isPostgres
    ? {
        async connect () {
          const client = await real.connect()
          return replacing(client, { query: async (sql, values) => watched(sql.text ?? sql, values, () => client.query(sql, values)) })
        }
      }
    : {
        prepare (sql) {
          const statement = real.prepare(sql)
          return replacing(statement, Object.fromEntries(['all', 'run'].map((name) => [name, (values) => watched(sql, values, () => statement[name](values))])))
        }
      })
  return watch
}

/** Another node's view of the database. */
export const otherNode = (database) => ({ ...database, handle: database.connect() })

/** Fastify's `logger` option, with the lines that it writes. */
export function captureLog () {
  const lines: string[] = []
  return { lines, logger: { level: 'trace', stream: { write: (line) => { lines.push(line) } } } }
}
