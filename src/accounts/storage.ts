import type { Context } from './context.js'
import { withAccountLocked } from './store/accounts.js'
import { countRows, deleteExpired } from './store/maintenance.js'
import { readVersion } from './store/migrate.js'
import { listOwnersOfSealed, rewriteSealed, SEALED_TABLES } from './store/sealed.js'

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

export async function reencrypt ({ db, cipher }: Context): Promise<number> {
  let count = 0
  for (const table of SEALED_TABLES) {
    for (let ids = await listOwnersOfSealed(db, table, ''); ids.length > 0; ids = await listOwnersOfSealed(db, table, ids.at(-1)!)) {
      for (const id of ids) count += await withAccountLocked(db, id, (locked) => rewriteSealed(locked, table, id, (old) => cipher.seal(cipher.open(old, id), id)))
    }
  }
  return count
}
