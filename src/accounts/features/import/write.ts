// Writes accounts with their providers and second factors, all or none.
import type { Context } from '../../kernel/context.js'
import { addAccount } from '../../kernel/lifecycle/new-account.js'
import type { Db } from '../../kernel/store/tables.js'
import type { Newcomer } from './read-row.js'

/** Keeps a statement under the number of values that SQLite allows. */
const MOST_ROWS = 2000
const CLASHED = new Error('Rolls a batch back')

async function insertAll (db: Db, table: 'accounts' | 'identities' | 'factors' | 'activity', rows: object[]): Promise<void> {
  for (let start = 0; start < rows.length; start += MOST_ROWS) {
    const some = rows.slice(start, start + MOST_ROWS)
    const result = await db.insertInto(table).values(some as never[]).onConflict((conflict) => conflict.doNothing()).executeTakeFirst()
    if (Number(result.numInsertedOrUpdatedRows) < some.length) throw CLASHED
  }
}

async function insertWaysIn ({ cipher }: Context, db: Db, newcomers: readonly Newcomer[]): Promise<true> {
  const now = Date.now()
  await insertAll(db, 'identities', newcomers.flatMap(({ account, identities }) => identities.map((identity) => {
    return { ...identity, account_id: account.id, leased_until: 0, created_at: now }
  })))
  await insertAll(db, 'factors', newcomers.flatMap(({ account: { id }, totpKey }) => {
    if (totpKey === undefined) return []
    return { account_id: id, method: 'totp', sealed: cipher.seal(JSON.stringify(totpKey), id), created_at: now }
  }))
  await insertAll(db, 'factors', newcomers.filter(({ hasEmailCodes }) => hasEmailCodes).map(({ account }) => {
    return { account_id: account.id, method: 'email', created_at: now }
  }))
  return true
}

export function needsUser ({ settings }: Context, { hasUserId }: Newcomer): boolean {
  return !hasUserId && settings.createUser !== undefined
}

/** `false` if something was taken meanwhile. A row that needs a user of the application's must come alone. */
export async function write (context: Context, newcomers: readonly Newcomer[]): Promise<boolean> {
  try {
    if (needsUser(context, newcomers[0]!)) {
      const { user_id: _unset, ...fields } = newcomers[0]!.account
      return await addAccount(context, fields, {}, (db) => insertWaysIn(context, db, newcomers)) ?? false
    }
    return await context.db.transaction().execute(async (db) => {
      const event = { type: 'account-created', details: '{}', created_at: Date.now() }
      await insertAll(db, 'accounts', newcomers.map(({ account }) => account))
      await insertAll(db, 'activity', newcomers.map(({ account }) => ({ ...event, account_id: account.id })))
      return insertWaysIn(context, db, newcomers)
    })
  } catch (error) {
    if (error === CLASHED) return false
    throw error
  }
}
