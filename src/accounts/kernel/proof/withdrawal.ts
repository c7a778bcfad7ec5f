// A credential is gone: this ends what came from it. Records are rewritten, so nothing returns if the credential does.
import type { Context } from '../context.js'
import { listRowsOf, replaceValue } from '../store/declared-rows.js'
import { listFactors } from '../store/factors.js'
import { listDeclaredTables } from '../store/feature-tables.js'
import { deleteSession, listSessionRows, updateSession } from '../store/sessions.js'
import type { Db, SessionRow } from '../store/tables.js'
import { deleteToken, deleteTokens, listTokenRows } from '../store/tokens.js'
import { hasFactorOn, listAnswerableMethods } from './factors.js'
import { isFirstFactor, settlesSecondFactor, UNKNOWN, type Proof, type ShownCredential } from './record.js'
import { readDeviceProof, readProof, toProofColumns } from './stored.js'

export type IsGone = (credential: ShownCredential) => boolean

/** Matches a credential that can be a second factor or waive one. Without an `id`, all of its kind. */
export function factorNamed (kind: string, id?: string): IsGone {
  return (shown) => shown.kind === UNKNOWN || (shown.kind === kind && (id === undefined || (shown.id ?? id) === id))
}

// A passkey that was turned on as a second factor is still one when that is turned off.
export async function findUnanswerable (context: Context, db: Db, accountId: string): Promise<IsGone> {
  const left: string[] = await listAnswerableMethods(context, db, accountId, true) ?? []
  return ({ kind, counts }) => counts !== 'first' && !left.includes(kind) &&
    (counts === 'second' || kind === UNKNOWN || context.secondFactors.has(kind))
}

export async function findOfMailbox ({ secondFactors }: Context, db: Db, accountId: string): Promise<IsGone> {
  const hasMailedCodes = (await listFactors(db, accountId)).some(({ method }) => secondFactors.get(method)?.usesMailbox)
  return ({ viaMailbox, kind }) => viaMailbox === true || (kind === UNKNOWN && hasMailedCodes)
}

/** In place of a kept login's id, where nobody has said that the credential is lost. */
export const EVERY_LOGIN = '*'

/** The caller holds the lock, and has removed the credential. The login that makes the change stays, with less proof. */
export async function withdrawCredential (
  context: Context,
  db: Db,
  accountId: string,
  isGone: IsGone,
  keptLoginId?: string
): Promise<void> {
  const proven = context.features.flatMap(({ provenTokens = [] }) => provenTokens)
  let hasEnded = false
  for (const session of await listSessionRows(db, accountId)) {
    const isKept = session.id === keptLoginId || keptLoginId === EVERY_LOGIN
    if (await withdrawFromLogin(context, db, session, isGone, isKept) === 'ended') hasEnded = true
  }
  // An ended login may have asked for a change of address.
  const asked = context.features.flatMap(({ endsWithLogins = [] }) => endsWithLogins).filter((each) => !proven.includes(each))
  if (hasEnded) await deleteTokens(db, accountId, asked)

  for (const device of await listTokenRows(db, accountId, proven, 0)) {
    if (readDeviceProof(JSON.parse(device.data!)).some(isGone)) await deleteToken(db, device.hash)
  }
  await withdrawFromKeys(context, db, accountId, isGone)
}

async function withdrawFromLogin (
  context: Context,
  db: Db,
  session: SessionRow,
  isGone: IsGone,
  isKept: boolean
): Promise<'ended' | 'kept'> {
  const proof = readProof(session)
  const gone = proof.filter(isGone)
  if (gone.length === 0) return 'kept'
  const left = without(proof, isGone)
  // It would not have been let in with what is left.
  const fallsShort = gone.some(isFirstFactor) || (!settlesSecondFactor(left) && await hasFactorOn(db, session.account_id))
  if (fallsShort && !isKept) {
    await deleteSession(db, session)
    return 'ended'
  }
  await updateSession(db, session.id, toProofColumns(context.secondFactors, left))
  return 'kept'
}

// A first factor stays on the record, since later factors must be independent of it.
function without (proof: Proof, isGone: IsGone): Proof {
  const losesWaiver = proof.some((each) => each.counts === 'waiver' && isGone(each))
  return proof.flatMap((each): Proof => {
    const { replacesPassword, isUserVerified, ...identity } = each
    if (isGone(each)) return isFirstFactor(each) ? [{ ...identity, counts: 'first' }] : []
    // A device and the factor that it was trusted by are one waiver.
    return each.counts === 'waiver' && losesWaiver ? [] : [each]
  })
}

// By their tables' declarations, so that it holds while their feature is switched off.
async function withdrawFromKeys (context: Context, db: Db, accountId: string, isGone: IsGone): Promise<void> {
  for (const { name, proof: column } of await listDeclaredTables({ ...context, db }, context.features)) {
    if (column === undefined) continue
    const stored = (await listRowsOf(db, name, [column], accountId)).map((row) => String(row[column] ?? '[]'))
    for (const text of new Set(stored)) {
      const proof: Proof = JSON.parse(text)
      if (proof.some(isGone)) await replaceValue(db, name, column, accountId, text, JSON.stringify(without(proof, isGone)))
    }
  }
}
