// A change of password and a second factor each replace the login, so that a copy of the old one gains nothing.
// If the reply is lost, the client holds only the old one. It gets the new one by repeating its request, proof and all.
import { randomUUID } from 'node:crypto'
import type { Context } from '../context.js'
import { digest, randomToken } from '../secrets/random-tokens.js'
import { deriveSessionSecret, findSessionSecret } from '../secrets/session-secrets.js'
import { findAccount, withAccountLocked } from '../store/accounts.js'
import { deleteReceipts, insertReceipt, listReceipts } from '../store/receipts.js'
import { deleteSession, findSessionRow } from '../store/sessions.js'
import type { AccountRow, Db, SessionRow } from '../store/tables.js'
import { grantCookie, startSession } from './grants.js'
import { toLogin, type Grant, type Login } from './login.js'
import { findReasonToBar, isLive } from './standing.js'
import { supersedeSession } from './superseded.js'

/** What the request that replaced a login proved, which a copy of the old login cannot know. */
export type ReplacementProof = CheckedProof | CodeProof

/** For a secret that the account keeps, and whose guesses `isRight` limits. */
interface CheckedProof {
  isRight: (accountId: string) => Promise<boolean>
}

interface CodeProof {
  /** What the code answered, such as a challenge. */
  question: string
  code: string
}

/** A repeat that has shown its proof. */
export interface Retry {
  login: Login
  seed: string
}

interface Replacement {
  accountId: string
  newLoginId: string
  seed: string
  /** Keyed, since a code is short. */
  codeHash?: string
  questionHash?: string
}

const hashCode = (context: Context, seed: string, code: string): string => digest(deriveSessionSecret(context, `${seed} ${code}`))

/** A session with the same limits as the old one, which none of the old one's cookies or tokens reach. The caller holds the lock. */
export async function replaceSession (
  context: Context,
  db: Db,
  account: AccountRow,
  old: SessionRow,
  proof: ReplacementProof
): Promise<Grant> {
  await supersedeSession(context, db, old, { canRetry: true })
  await deleteSession(db, old)
  const seed = randomToken()
  const fields = { ...old, id: randomUUID(), secret_hash: null }
  const grant = await startSession(context, db, account, fields, undefined, deriveSessionSecret(context, seed))

  const replacement: Replacement = { accountId: account.id, newLoginId: fields.id, seed }
  if ('code' in proof) {
    replacement.questionHash = digest(proof.question)
    replacement.codeHash = hashCode(context, seed, proof.code)
  }
  await insertReceipt(db, {
    kind: 'replacement',
    hash: digest(old.id),
    account_id: account.id,
    data: JSON.stringify(replacement),
    expires_at: Date.now() + context.settings.lifetimes.tokenRetry * 1000
  })
  return grant
}

export async function findReplacement (db: Db, oldLoginId: string): Promise<Replacement | undefined> {
  const [receipt] = await listReceipts(db, 'replacement', [digest(oldLoginId)], Date.now())
  return receipt && JSON.parse(receipt.data!)
}

/** `undefined` unless the login was replaced moments ago, by a request with this proof. */
export async function proveRetry (context: Context, oldLoginId: string, proof: ReplacementProof): Promise<Retry | undefined> {
  const replacement = await findReplacement(context.db, oldLoginId)
  if (replacement === undefined) return undefined
  const { accountId, newLoginId, seed, questionHash, codeHash } = replacement
  const isProven = 'code' in proof
    ? questionHash === digest(proof.question) &&
      await isSameCode(context, accountId, oldLoginId, hashCode(context, seed, proof.code) === codeHash)
    : codeHash === undefined && await proof.isRight(accountId)
  return isProven ? findRetry(context, newLoginId, seed) : undefined
}

/** `undefined` if the login has ended. `seed` is what its secret was made from. */
export async function findRetry (context: Context, loginId: string, seed: string): Promise<Retry | undefined> {
  const found = await findStanding(context, context.db, loginId)
  return found && { login: toLogin(context, found.session, found.account), seed }
}

/** Grants the new login once more: the same cookie secret, or new tokens, where using one pair retires the others. */
export function grantAgain (context: Context, { login, seed }: Retry): Promise<Grant | undefined> {
  return withAccountLocked(context.db, login.account.id, async (db) => {
    const found = await findStanding(context, db, login.id)
    if (found === undefined) return undefined
    const { session, account } = found
    if (session.mode === 'token') return context.provided.tokenLogins.grant(db, session, account)
    const secret = findSessionSecret(context, seed, session)
    return secret === undefined ? undefined : grantCookie(context, db, session, account, secret)
  })
}

/** Of two such requests at once, as from a double click, the slower finds its login gone. It counts as a repeat of the other. */
export async function orAsRetry (context: Context, login: Login, proof: ReplacementProof, replace: () => Promise<Grant>): Promise<Grant> {
  try {
    return await replace()
  } catch (error) {
    const isRefusal = [401, 403].includes(Object(error).statusCode) && typeof login?.id === 'string'
    const retry = isRefusal ? await proveRetry(context, login.id, proof) : undefined
    const grant = retry && await grantAgain(context, retry)
    if (grant === undefined) throw error
    return grant
  }
}

// A code is short, so one wrong try ends all retries. Under the lock, parallel tries come one after another.
function isSameCode ({ db }: Context, accountId: string, oldLoginId: string, matches: boolean): Promise<boolean> {
  return withAccountLocked(db, accountId, async (locked) => {
    if (!matches) await deleteReceipts(locked, accountId, ['replacement'])
    return await findReplacement(locked, oldLoginId) !== undefined
  })
}

async function findStanding (
  context: Context,
  db: Db,
  sessionId: string
): Promise<{ session: SessionRow, account: AccountRow } | undefined> {
  const session = await findSessionRow(db, 'id', sessionId)
  const account = session && await findAccount(db, 'id', session.account_id)
  if (session === undefined || account === undefined) return undefined
  return isLive(context, session) && findReasonToBar(context, account) === undefined ? { session, account } : undefined
}

/** After a logout with the old login, no repeat may fetch the new one. */
export async function withdrawReplacement ({ db }: Context, oldLoginId: string | null | undefined): Promise<void> {
  const replacement = oldLoginId ? await findReplacement(db, oldLoginId) : undefined
  if (replacement !== undefined) await deleteReceipts(db, replacement.accountId, ['replacement'])
}
