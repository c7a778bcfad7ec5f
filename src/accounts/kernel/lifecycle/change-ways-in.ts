// What must go with any change to an opt-in feature's ways in, so that no feature can forget a part of it.
import { checkOption } from '../../../core/options.js'
import { toAccount, type WayInSummary } from '../account.js'
import type { Source } from '../activity/events.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { FactorRequiredError } from '../errors.js'
import type { Notice } from '../messages/delivery.js'
import { listAnswerableMethods } from '../proof/factors.js'
import type { ShownCredential } from '../proof/record.js'
import { readProof, toProofColumns } from '../proof/stored.js'
import { factorNamed, withdrawCredential } from '../proof/withdrawal.js'
import { findRestriction, refuseOverlap } from '../routes/overlaps.js'
import { findAccount } from '../store/accounts.js'
import { deleteFactor, listFactors, saveFactor } from '../store/factors.js'
import { findSessionRow, updateSession } from '../store/sessions.js'
import type { AccountRow, Db } from '../store/tables.js'
import { deleteTokens } from '../store/tokens.js'
import { endLogins, markOccasion } from './occasions.js'
import { beginsLogin, hasSecondFactor, readWaysIn, refuseDeadEnd, requireWayIn } from '../proof/ways-in.js'

export interface Change {
  feature: string
  account: AccountRow
  source: Source
  /** The login that makes the change, which stays. */
  loginId?: string
  /** Whether the change may not leave the account without a second factor. */
  needsFactor?: boolean
  /** The route that turns second factors off for whoever makes this change. Its switch and hook cover the change. */
  disablingRoute?: 'mfaDisable' | 'adminResetMfa'
  /** Whether a method that is only offered counts as a second factor for that. */
  isUnderRule?: boolean
}

const isSecondFactor = ({ type }: WayInSummary): boolean => type === 'second-factor'

/** Counts alike ones, so that the loss of one of two shows. */
export function subtractWaysIn (from: readonly WayInSummary[], others: readonly WayInSummary[]): WayInSummary[] {
  const keyOf = ({ type, name, subject, createdAt }: WayInSummary): string => JSON.stringify([type, name, subject ?? createdAt])
  const unmatched = others.map(keyOf)
  return from.filter((wayIn) => {
    const index = unmatched.indexOf(keyOf(wayIn))
    if (index !== -1) unmatched.splice(index, 1)
    return index === -1
  })
}

/** The caller holds the lock, and sends the notice. */
export async function changeWaysIn<Result> (
  context: Context,
  db: Db,
  change: Change,
  work: () => Promise<Result>
): Promise<{ result: Result, notice: Notice, turnsFactorOn: boolean }> {
  const { feature, account, source, loginId, needsFactor, disablingRoute } = change
  const listRequired = async (): Promise<string[] | undefined> =>
    needsFactor === true ? listAnswerableMethods(context, db, account.id, true) : undefined
  const requiredBefore = await listRequired()
  const factorsBefore = await listCovered(context, db, change)
  const before = await readWaysIn(context, db, account)
  const result = await work()
  await markSecondFactors(context, db, feature, account)
  const after = await readWaysIn(context, db, (await findAccount(db, 'id', account.id))!)

  const factorsAfter = await listCovered(context, db, change)
  if (factorsBefore.some((method) => !factorsAfter.includes(method))) refuseOverlap(source.client, disablingRoute!)

  const removed = subtractWaysIn(before, after)
  const added = subtractWaysIn(after, before)
  const [hadFactor, hasFactor] = [before, after].map((waysIn) => waysIn.some(isSecondFactor))
  const losesFirstFactor = removed.some(beginsLogin)
  if (losesFirstFactor && loginId !== undefined) requireWayIn(account, after, context.provided.usesPasswords)
  const required = await listRequired()
  if (requiredBefore !== undefined && (required === undefined || (hadFactor && !hasFactor))) throw new FactorRequiredError()
  // An account that is in a dead end already can still remove a key, or add a way out.
  if (loginId !== undefined && (losesFirstFactor || hadFactor !== hasFactor || removed.some(isSecondFactor))) {
    refuseDeadEnd(context, after, required)
  }

  if (hadFactor && !hasFactor) await markOccasion(context, db, 'second-factors-reset', account, loginId)
  await withdrawRemoved(context, db, change, removed, added)
  if (loginId !== undefined) await noteAdded(context, db, loginId, added)
  // Other logins may have come by what has gone, or without the factor that is now needed.
  if (losesFirstFactor || (hasFactor && !hadFactor)) await endLogins(context, db, account, loginId)
  await deleteTokens(db, account.id, ['mfa'])
  const namesOf = (waysIn: WayInSummary[]): string[] => waysIn.map(({ name }) => name)
  await record(db, account.id, 'ways-in-changed', source, { feature, added: namesOf(added), removed: namesOf(removed) })
  const turnsFactorOn = added.some((wayIn) => isSecondFactor(wayIn) && !hasSecondFactor(before, wayIn.name))
  return { result, notice: { account, kind: 'ways-in-changed', waysIn: after }, turnsFactorOn }
}

/** The account's second factors, if the route that turns them off is restricted. */
async function listCovered (context: Context, db: Db, change: Change): Promise<string[]> {
  const { account: { id }, source, disablingRoute, isUnderRule } = change
  if (disablingRoute === undefined || findRestriction(source.client, disablingRoute) === undefined) return []
  if (isUnderRule === true) return await listAnswerableMethods(context, db, id, true) ?? []
  return (await listFactors(db, id)).map(({ method }) => method)
}

async function withdrawRemoved (
  context: Context,
  db: Db,
  { feature, account, loginId }: Change,
  removed: WayInSummary[],
  added: WayInSummary[]
): Promise<void> {
  const { secondFactors = [], wayInNames = [] } = context.features.find(({ name }) => name === feature)!
  for (const { type, name, subject } of removed.filter((wayIn) => wayIn.type !== 'key')) {
    // A method that is only turned off, as a passkey can be, has lost no credential.
    const isReplaced = added.some((wayIn) => wayIn.name === name)
    const isOnlyOff = type === 'second-factor' && subject === undefined && !isReplaced &&
      await context.secondFactors.get(name)?.isOffered?.(db, account.id)
    // A feature may name a credential otherwise than the way in or the method that it is shown by.
    const own = [...wayInNames, ...secondFactors.map(({ method }) => method)]
    const tests = (own.includes(name) && type === 'second-factor' ? [name] : own).map((kind) => factorNamed(kind, subject))
    if (isOnlyOff || tests.length === 0) continue
    await withdrawCredential(context, db, account.id, (shown) => tests.some((test) => test(shown)), loginId)
  }
}

async function noteAdded ({ secondFactors }: Context, db: Db, loginId: string, added: WayInSummary[]): Promise<void> {
  const shown = added.filter(({ type, name }) => type === 'credential' && secondFactors.has(name))
    .map(({ name, subject }): ShownCredential => ({ kind: name, id: subject, counts: 'added', at: Date.now() }))
  if (shown.length === 0) return
  const earlier = readProof((await findSessionRow(db, 'id', loginId))!).filter(({ counts }) => counts !== 'added')
  await updateSession(db, loginId, toProofColumns(secondFactors, [...earlier, ...shown]))
}

// The pipeline reads the kernel's own table, and so still asks for a second factor when the feature is switched off.
async function markSecondFactors (context: Context, db: Db, name: string, account: AccountRow): Promise<void> {
  const feature = context.features.find((each) => each.name === name)!
  const waysIn = await feature.listWaysIn?.(db, toAccount(context, account)) ?? []
  const marked = (await listFactors(db, account.id)).map(({ method }) => method)
  const methods = feature.secondFactors?.map(({ method }) => method) ?? []
  const unknown = waysIn.find((wayIn) => wayIn.type === 'second-factor' && !methods.includes(wayIn.name))
  checkOption('listWaysIn', unknown === undefined, `a function that names each second factor by its method, and "${unknown?.name}" is none`)
  for (const method of methods) {
    if (!hasSecondFactor(waysIn, method)) {
      await deleteFactor(db, account.id, method)
    } else if (!marked.includes(method)) {
      await saveFactor(db, { account_id: account.id, method, sealed: null, last_step: null, phone: null, created_at: Date.now() })
    }
  }
}
