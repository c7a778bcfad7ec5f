import { randomUUID } from 'node:crypto'
import { errorTypeOf } from '../../../core/engine/result.js'
import { isAdmin, toAccount } from '../account.js'
import type { Context } from '../context.js'
import { AccountInUseError } from '../errors.js'
import { readActing } from '../logins/acting.js'
import { proveBeforeEnding } from '../proof/fresh-proof.js'
import type { Login } from '../logins/login.js'
import { forget } from '../logins/visit.js'
import { withAccountLocked, withAccountsLocked } from '../store/accounts.js'
import { isForeignKeyViolation } from '../store/connection.js'
import { sql } from '../store/kysely.vendor.js'
import { deleteReceipt, insertReceipt, prolongReceipt } from '../store/receipts.js'
import type { AccountRow, Db } from '../store/tables.js'
import { markOccasion } from './occasions.js'
import { findOtherAdmins, requireStandingAdmin } from './succession.js'

/** Runs `work` in a transaction that holds the account's lock and has checked that it may go. */
type Authorize = (work: (db: Db, account: AccountRow) => Promise<AccountRow>) => Promise<AccountRow>

const REHEARSED = new Error('Rolls a trial deletion back')
/** How long the mark outlasts a process that dies during a deletion. */
const MARK_MS = 60_000

export async function deleteAccount (context: Context, login: Login, { password }: { password?: string | undefined } = {}): Promise<void> {
  const { account: seen } = await proveBeforeEnding(context, login, password)
  const successorIds = isAdmin(seen) ? await findOtherAdmins(context, seen.id) : []
  await erase(context, (work) => withAccountsLocked(context.db, seen.id, successorIds, async (db) => {
    const { account } = await readActing(context, login, db)
    if (isAdmin(account)) await requireStandingAdmin(context, db, successorIds)
    return work(db, account)
  }))
  await forget(login)
}

/**
 * The application's row goes first. If that fails the account is still whole, and the deletion can be tried again.
 * `alongside` runs in the transaction that deletes the account.
 */
export async function erase (context: Context, authorize: Authorize, alongside?: (db: Db) => Promise<void>): Promise<void> {
  const { deleteUser } = context.settings
  const deleteRows = async (db: Db, account: AccountRow): Promise<AccountRow> => {
    await alongside?.(db)
    await markOccasion(context, db, 'deleted', account)
    return account
  }
  const askAndDelete = async (db: Db, account: AccountRow): Promise<AccountRow> => {
    await askFeatures(context, db, account)
    return deleteRows(db, account)
  }
  if (deleteUser === undefined) return explainRefusal(authorize(askAndDelete))

  // Whatever would refuse the deletion must do so before the application's row has gone.
  await explainRefusal(authorize(async (db, found) => {
    await askAndDelete(db, found)
    if (context.isPostgres) await sql`set constraints all immediate`.execute(db)
    throw REHEARSED
  }).catch((error) => error === REHEARSED ? undefined : Promise.reject(error)))

  // From the mark on, nobody counts on the account and it can take on nothing new, so the features are not asked again.
  const mark = randomUUID()
  const renewal = setInterval(() => {
    prolongReceipt(context.db, mark, Date.now() + MARK_MS).catch(warnOfMark(context))
  }, MARK_MS / 4).unref()
  try {
    const account = await authorize(async (db, found) => {
      await askFeatures(context, db, found)
      const expiresAt = Date.now() + MARK_MS
      await insertReceipt(db, { kind: 'deletion', hash: mark, account_id: found.id, data: null, expires_at: expiresAt })
      return found
    })
    await deleteUser(toAccount(context, account))
    await explainRefusal(withAccountLocked(context.db, account.id, async (db, found) => found && deleteRows(db, found)))
  } catch (error) {
    await deleteReceipt(context.db, mark).catch(warnOfMark(context))
    throw error
  } finally {
    clearInterval(renewal)
  }
}

const warnOfMark = (context: Context) => (error: unknown): void =>
  context.warn({ errorType: errorTypeOf(error) }, 'The mark on an account that is being deleted could not be changed')

async function askFeatures (context: Context, db: Db, account: AccountRow): Promise<void> {
  for (const feature of context.features) await feature.beforeDeletion?.(db, toAccount(context, account))
}

// A deferred foreign key refuses only at the commit.
async function explainRefusal (transaction: Promise<unknown>): Promise<void> {
  try {
    await transaction
  } catch (error) {
    throw isForeignKeyViolation(error) ? new AccountInUseError({ cause: error }) : error
  }
}
