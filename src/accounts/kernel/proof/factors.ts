// Which of an account's credentials count as a second factor, and when one is asked for.
import { toAccount, type Account } from '../account.js'
import type { MfaMethod } from '../challenges/challenge.js'
import type { ActiveFeature, Context } from '../context.js'
import { listFactors } from '../store/factors.js'
import type { AccountRow, Db } from '../store/tables.js'
import type { Proof } from './record.js'
import { canFinishLogin, readWaysIn } from './ways-in.js'

/** Whether the account has turned one on, so that each of its logins is asked for it. */
export async function hasFactorOn (db: Db, accountId: string): Promise<boolean> {
  return (await listFactors(db, accountId)).length > 0
}

export function methodsOf (features: readonly ActiveFeature[]): string[] {
  return features.flatMap(({ secondFactors = [] }) => secondFactors.map(({ method }) => method))
}

export function listSparedByClaim ({ features }: Context, accountId: string): ActiveFeature[] {
  return features.filter(({ survivesClaim }) => survivesClaim?.(accountId))
}

export async function keepsFactorAfterClaim (context: Context, accountId: string): Promise<boolean> {
  const spared = methodsOf(listSparedByClaim(context, accountId))
  return (await listFactors(context.db, accountId)).some(({ method }) => spared.includes(method))
}

/**
 * `undefined` if the account has no second factor. The list is empty if all that it has are of features that are
 * switched off. With `acceptsOffered`, one that is not turned on, such as a passkey, will do by itself.
 */
export async function listAnswerableMethods (
  { secondFactors }: Context,
  db: Db,
  accountId: string,
  acceptsOffered = false
): Promise<MfaMethod[] | undefined> {
  const required = (await listFactors(db, accountId)).map(({ method }) => method)
  if (required.length === 0 && !acceptsOffered) return undefined
  const methods = required.filter((method) => secondFactors.has(method))
  for (const factor of secondFactors.values()) {
    if (!methods.includes(factor.method) && await factor.isOffered?.(db, accountId)) methods.push(factor.method)
  }
  return required.length + methods.length === 0 ? undefined : methods as MfaMethod[]
}

/** Whether some login of the account could be given a second factor that is not turned on, such as a passkey. */
export async function canOfferFactor (context: Context, account: AccountRow): Promise<boolean> {
  const offered = await listAnswerableMethods(context, context.db, account.id, true)
  return offered !== undefined && canFinishLogin(context, await readWaysIn(context, context.db, account), offered)
}

/**
 * Whether any rule can ask the account for two factors: `mfa.required`, a guard, the administration or a feature's.
 * It runs the application's code, so never call it inside a transaction.
 */
export async function isUnderRule (context: Context, account: Account): Promise<boolean> {
  const { db, features, guardedAccounts, provided } = context
  if ([...guardedAccounts].some((isGuarded) => isGuarded(account))) return true
  for (const feature of features) {
    if (await feature.requiresSecondFactor?.(db, account)) return true
  }
  return provided.factorRules.isRequired(account)
}

/**
 * Whether a change needs a second factor. Where a rule would accept the account's passkey, its ways in cannot be
 * changed without that either, or one credential could add the second. Never inside a transaction.
 */
export async function mustGiveFactor (context: Context, row: AccountRow, change: 'ways-in' | 'other'): Promise<boolean> {
  if (await hasFactorOn(context.db, row.id)) return true
  if (!await canOfferFactor(context, row)) return false
  const account = toAccount(context, row)
  return change === 'ways-in' ? isUnderRule(context, account) : context.provided.factorRules.isRequired(account)
}

/** For a record that was in no row for a moment: without the second factors that have been turned off meanwhile. */
export async function keepCurrent (context: Context, db: Db, accountId: string, proof: Proof): Promise<Proof> {
  if (!proof.some(({ counts }) => counts === 'second')) return proof
  const methods: string[] = await listAnswerableMethods(context, db, accountId, true) ?? []
  return proof.filter(({ counts, kind }) => counts !== 'second' || methods.includes(kind))
}
