// Administration runs for the application itself, or for an administrator, whose login is then checked and recorded.
import { ForbiddenError } from '../../../core/errors.js'
import { isAdmin } from '../account.js'
import type { Source } from '../activity/events.js'
import type { Context } from '../context.js'
import { NotFoundError, OwnAccountError } from '../errors.js'
import { isId } from '../inputs/fields.js'
import { findAccount, withAccountsLocked } from '../store/accounts.js'
import { refuseBeingDeleted } from '../store/deletion-marks.js'
import type { AccountRow, Db } from '../store/tables.js'
import { readActing, refuseImpersonator, type Acting } from './acting.js'
import type { Login } from './login.js'
import { sourceOf } from './visit.js'

function checkAdmin (acting: Acting): void {
  refuseImpersonator(acting)
  if (!isAdmin(acting.account)) throw new ForbiddenError()
}

export async function authorize (context: Context, by: Login | undefined): Promise<Source> {
  if (by === undefined) return {}
  checkAdmin(await readActing(context, by))
  return { client: sourceOf(by).client, actorId: by.account.id }
}

/** On their own account, an administrator could skip the proof of identity that users must give, or remove the last administrator. */
export function refuseOwnAccount (id: string, by: Login | undefined): void {
  if (by?.account.id === id) throw new OwnAccountError()
}

export async function requireAccount ({ db }: Context, id: string): Promise<AccountRow> {
  const account = isId(id) ? await findAccount(db, 'id', id) : undefined
  if (account === undefined) throw new NotFoundError('account')
  return account
}

export async function administer<Result> (
  context: Context,
  id: string,
  by: Login | undefined,
  work: (db: Db, account: AccountRow, source: Source) => Promise<Result>,
  alsoLocked: readonly string[] = []
): Promise<Result> {
  const source = await authorize(context, by)
  if (!isId(id)) throw new NotFoundError('account')
  return withAccountsLocked(context.db, id, [by?.account.id ?? id, ...alsoLocked], async (db, account) => {
    // Again under the administrator's own lock: of two who ban or demote each other at once, one must remain.
    if (by !== undefined) {
      checkAdmin(await readActing(context, by, db))
      await refuseBeingDeleted(db, by.account.id)
    }
    if (account === undefined) throw new NotFoundError('account')
    return work(db, account, source)
  })
}
