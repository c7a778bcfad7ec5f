import type { Context } from './context.js'
import { countRows, deleteExpired } from './store/maintenance.js'
import { readVersion } from './store/migrate.js'

export interface Statistics {
  /** The version of the tables. */
  version: number
  /** Rows by table, without the prefix. */
  rows: Record<string, number>
}

export function cleanUp ({ db, settings }: Context): Promise<Record<string, number>> {
  const now = Date.now()
  return deleteExpired(db, now, now - settings.lifetimes.activity * 1000)
}

export async function statistics (context: Context): Promise<Statistics> {
  const version = await readVersion(context)
  return { version, rows: version === 0 ? {} : await countRows(context.db) }
}
