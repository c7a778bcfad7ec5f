import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Database from 'better-sqlite3'
import pg from 'pg'

export const ACTIVE_SESSIONS = 2000

/** `work` gets a function that gives the location of a new, empty database. All are removed afterwards. */
export async function withDatabase (kind, work) {
  if (kind === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'bench-'))
    return work(async () => join(folder, `${randomUUID()}.db`)).finally(() => rmSync(folder, { recursive: true }))
  }

  const url = process.env.BENCH_POSTGRES
  if (!url) return console.log('\nPostgreSQL is skipped. Set BENCH_POSTGRES to the URL of a user who may create databases.')
  const admin = new pg.Pool({ connectionString: url, max: 1 })
  const names = []
  try {
    await work(async () => {
      const name = `bench_${randomUUID().replaceAll('-', '')}`
      await admin.query(`create database ${name}`)
      names.push(name)
      return Object.assign(new URL(url), { pathname: name }).href
    })
  } finally {
    for (const name of names) await admin.query(`drop database ${name} with (force)`)
    await admin.end()
  }
}

export function connectTo (location) {
  if (isPostgres(location)) return new pg.Pool({ connectionString: location, max: 10 })
  const database = new Database(location)
  database.pragma('journal_mode = wal')
  return database
}

/** Lets `work` fill a new database. SQLite's is made in memory and then copied, since each commit would rewrite most of its indexes. */
export async function seed (location, work) {
  const database = connectTo(isPostgres(location) ? location : ':memory:')
  try {
    const result = await work(database)
    await (isPostgres(location) ? database.query('vacuum analyze') : database.backup(location))
    return result
  } finally {
    await (isPostgres(location) ? database.end() : database.close())
  }
}

function isPostgres (location) {
  return /^postgres/.test(location)
}
