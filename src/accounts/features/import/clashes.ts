// Tells a new row from one that has been imported before, and from one that clashes with another account.
import { isImported } from '../../kernel/account.js'
import { EmailTakenError, UserIdTakenError } from '../../kernel/errors.js'
import type { Db } from '../../kernel/store/tables.js'
import { IdentityTakenError } from './errors.js'
import type { Identity, Newcomer } from './read-row.js'

/** What is taken, as keys such as `'email ada@example.com'`. */
export interface Taken {
  has (key: string): boolean
  add (key: string): unknown
}

const keyOfIdentity = ({ provider, subject }: Identity): string => `identity ${provider} ${subject}`
const keyOfUser = (userId: string, email: string | null): string => `user ${email} ${userId}`

/** One query for each kind of key, so that each uses its index. */
export async function findTaken (db: Db, newcomers: readonly Newcomer[]): Promise<Set<string>> {
  const taken = new Set<string>()
  // Before the accounts. If another run commits in between, a row's own identity must not look like someone else's.
  const identities = newcomers.flatMap((each) => each.identities)
  for (const provider of new Set(identities.map((each) => each.provider))) {
    const subjects = identities.filter((each) => each.provider === provider).map(({ subject }) => subject)
    const rows = await db.selectFrom('identities').select(['provider', 'subject']).where('provider', '=', provider)
      .where('subject', 'in', subjects).execute()
    for (const row of rows) taken.add(keyOfIdentity(row))
  }
  const wanted = {
    id: newcomers.flatMap(({ ids }) => ids),
    email: newcomers.flatMap(({ account }) => account.email ?? []),
    user_id: newcomers.flatMap(({ account, hasUserId }) => hasUserId ? account.user_id : [])
  }
  for (const column of ['id', 'email', 'user_id'] as const) {
    if (wanted[column].length === 0) continue
    for (const row of await db.selectFrom('accounts').select(['id', 'email', 'user_id']).where(column, 'in', wanted[column]).execute()) {
      taken.add(`id ${row.id}`).add(`email ${row.email}`).add(`userId ${row.user_id}`)
      // As by an earlier move with admin.create().
      if (!isImported(row.id)) taken.add(keyOfUser(row.user_id, row.email))
    }
  }
  return taken
}

function explain (error: Error, cause: string): Error {
  return Object.assign(error, { message: `${cause} Its account is another user's, or was imported from a row that differs from this one.` })
}

export function judge ({ ids, account, hasUserId, identities }: Newcomer, isTaken: (key: string) => boolean): 'new' | 'there' | Error {
  const { user_id: userId, email } = account
  if (ids.some((id) => isTaken(`id ${id}`)) || (hasUserId && isTaken(keyOfUser(userId, email)))) return 'there'
  if (hasUserId && isTaken(`userId ${userId}`)) return explain(new UserIdTakenError(), 'That user id is taken.')
  if (email !== null && isTaken(`email ${email}`)) return explain(new EmailTakenError(), 'That address is taken, in some letter case.')
  const clash = identities.find((identity) => isTaken(keyOfIdentity(identity)))
  return clash === undefined ? 'new' : new IdentityTakenError(clash.provider)
}

export function take (taken: Taken, { account, hasUserId, identities }: Newcomer): void {
  taken.add(`id ${account.id}`)
  if (account.email !== null) taken.add(`email ${account.email}`)
  if (hasUserId) taken.add(`userId ${account.user_id}`)
  for (const identity of identities) taken.add(keyOfIdentity(identity))
}
