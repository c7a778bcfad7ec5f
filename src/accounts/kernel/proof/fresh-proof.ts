// A login alone does not show that its owner is at the keyboard.
import { hasPassword, isUnconfirmed } from '../account.js'
import type { Context } from '../context.js'
import { FreshLoginRequiredError, NoEmailError, SecondFactorRequiredError } from '../errors.js'
import { isShutOut, RECOVERY } from '../lifecycle/way-back.js'
import { digest } from '../secrets/random-tokens.js'
import { deleteReceipt, insertReceipt, listReceipts } from '../store/receipts.js'
import type { AccountRow, SessionRow } from '../store/tables.js'
import { readActing, refuseImpersonator, withActing, type Acting } from '../logins/acting.js'
import { REMEMBERED, type Login } from '../logins/login.js'
import { requestProof } from '../logins/proof-request.js'
import { findVisit, renew } from '../logins/visit.js'
import { isWithin } from './access.js'
import { hasFactorOn, mustGiveFactor } from './factors.js'
import { addedAt, fullProofAt, hasTwoFactors, secondFactorAt } from './record.js'
import { readProof } from './stored.js'

export interface Proven {
  /** Left out if the account has none. */
  password?: string | undefined
}

/** What a login must give before a sensitive change. With `'password'`, the change's own request takes it. */
export type MissingProof = 'second-factor' | 'new-login' | 'password'

/** A change of `'ways-in'` adds or removes something that logs in, or that answers a challenge. */
type Change = 'ways-in' | 'other'

const isFresh = ({ settings }: Context, time: number | null): boolean => isWithin(time, settings.lifetimes.freshLogin)
const isFullyProven = (context: Context, session: SessionRow): boolean => isFresh(context, fullProofAt(readProof(session)))

async function isFreshLogin (context: Context, { session, account }: Acting, change: Change): Promise<boolean> {
  if (isFullyProven(context, session)) return true
  if (session.method !== REMEMBERED && isFresh(context, session.proved_at ?? session.created_at)) return true
  // Whoever came by a recovery link cannot log in again until they have added a way in.
  const isRecovering = session.method === RECOVERY && isWithin(session.created_at, context.settings.lifetimes.confirmation)
  return change === 'ways-in' && isRecovering && isShutOut(context, context.db, account)
}

async function lacksFactor (context: Context, { session, account }: Acting, change: Change): Promise<boolean> {
  const proof = readProof(session)
  if (isFresh(context, secondFactorAt(proof))) return false
  // Whoever has just added a passkey holds it, and need not show it to turn it on.
  if (isFresh(context, addedAt(proof))) return hasFactorOn(context.db, account.id)
  return mustGiveFactor(context, account, change)
}

/** `undefined` if it needs nothing more. */
export async function findMissingProof (context: Context, login: Login, { changesWaysIn = false } = {}): Promise<MissingProof | undefined> {
  const acting = await readActing(context, login)
  const needsPassword = hasPassword(context, acting.account) && !isFullyProven(context, acting.session)
  const change = changesWaysIn ? 'ways-in' : 'other'
  if (!needsPassword && !await isFreshLogin(context, acting, change)) return 'new-login'
  if (await lacksFactor(context, acting, change)) return 'second-factor'
  return needsPassword ? 'password' : undefined
}

/**
 * For the second request of a change of ways in. A passkey may have come since the first, which ends no login as
 * turning a factor on does.
 */
export async function refuseIfFactorCame (context: Context, { session, account }: Acting): Promise<void> {
  const proof = readProof(session)
  if (hasTwoFactors(proof) || addedAt(proof) !== null || await hasFactorOn(context.db, account.id)) return
  if (await mustGiveFactor(context, account, 'ways-in')) throw new SecondFactorRequiredError()
}

function askForNewLogin (context: Context, login: Login, { proved_at: provedAt }: SessionRow): Error {
  const reply = findVisit(login)?.reply
  if (provedAt !== null && reply !== undefined) requestProof(context, reply)
  return new FreshLoginRequiredError()
}

async function requireOwnerAndFactor (context: Context, login: Login, change: Change = 'other'): Promise<Acting> {
  const acting = await readActing(context, login)
  refuseImpersonator(acting)
  if (await lacksFactor(context, acting, change)) throw new SecondFactorRequiredError()
  return acting
}

/** Before a sensitive change: the password, or for an account without one, a login made moments ago. And any second factor. */
export async function proveIdentity (context: Context, login: Login, password: unknown, change: Change = 'other'): Promise<Acting> {
  const acting = await requireOwnerAndFactor(context, login, change)
  await requireFirstFactor(context, login, acting, change, password)
  if (password && hasPassword(context, acting.account)) await renew(login)
  return acting
}

/** The same for a change that replaces or ends the login, whose session then needs no renewal. */
export async function proveBeforeEnding (context: Context, login: Login, password: unknown, name?: string): Promise<Acting> {
  const acting = await requireOwnerAndFactor(context, login)
  await requireFirstFactor(context, login, acting, 'other', password, name)
  return acting
}

async function requireFirstFactor (
  context: Context,
  login: Login,
  acting: Acting,
  change: Change,
  password: unknown,
  name?: string
): Promise<void> {
  if (!password && isFullyProven(context, acting.session)) return
  if (hasPassword(context, acting.account)) await context.provided.requirePassword(login, acting.account, password, name)
  else if (!await isFreshLogin(context, acting, change)) throw askForNewLogin(context, login, acting.session)
}

export async function hasFullProof (context: Context, login: Login): Promise<boolean> {
  return isFullyProven(context, (await readActing(context, login)).session)
}

/** Before adding a factor or a way in. Whoever registered another person's address must not leave one behind. */
export async function proveConfirmedOwner (
  context: Context,
  login: Login,
  password: unknown,
  change: Change = 'ways-in'
): Promise<AccountRow> {
  const { account } = await proveIdentity(context, login, password, change)
  if (isUnconfirmed(account)) throw new NoEmailError()
  return account
}

/** For a request that has no room for a password, such as a GET: a login or a check of the password moments ago will do. */
export async function requireRecentProof (context: Context, login: Login): Promise<Acting> {
  const acting = await requireOwnerAndFactor(context, login)
  if (await isFreshLogin(context, acting, 'other')) return acting
  const receipts = await listReceipts(context.db, 'proof', [receiptOf(login)], Date.now())
  if (receipts.length === 0) throw askForNewLogin(context, login, acting.session)
  return acting
}

export function noteProof (context: Context, login: Login): Promise<void> {
  const hash = receiptOf(login)
  const expiresAt = Date.now() + context.settings.lifetimes.freshLogin * 1000
  return withActing(context, login, async (db, { account }) => {
    await deleteReceipt(db, hash)
    await insertReceipt(db, { kind: 'proof', hash, account_id: account.id, data: null, expires_at: expiresAt })
  })
}

function receiptOf (login: Login): string {
  return digest(`proof ${login.id}`)
}
