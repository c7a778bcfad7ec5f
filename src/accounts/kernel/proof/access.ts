// What a request that has been admitted, by a login or by a key, is worth to a rule for two factors.
import { toAccount, type Account } from '../account.js'
import type { Context } from '../context.js'
import type { Login } from '../logins/login.js'
import { findAccount } from '../store/accounts.js'
import type { SessionRow } from '../store/tables.js'
import { hasFactorOn } from './factors.js'
import type { KeyAccess } from './key-access.js'
import { hasTwoFactors, settlesSecondFactor, type Proof } from './record.js'
import { readProof } from './stored.js'

export type Access =
  | { account: Account, login: Login, key?: undefined }
  | { account: Account, login?: undefined, key: KeyAccess }

export function isWithin (time: number | null | undefined, seconds: number): boolean {
  return typeof time === 'number' && Date.now() - time <= seconds * 1000
}

/** Whether the login has shown two independent factors, and within `maxAge` seconds. */
export function loginHasTwoFactors (login: Login, maxAge = Infinity): boolean {
  return isWithin(login.secondFactorAt?.getTime(), maxAge)
}

export function keyHasTwoFactors ({ hasSecondFactor, proof }: KeyAccess): boolean {
  return hasSecondFactor && (proof === undefined || hasTwoFactors(JSON.parse(proof)))
}

function keySettlesFactor (key: KeyAccess): boolean {
  if (keyHasTwoFactors(key)) return true
  const proof: Proof = JSON.parse(key.proof ?? '[]')
  return proof.some(({ counts }) => counts === 'waiver')
}

/** Whether `mfa.required` would refuse the login that made this key. Never inside a transaction. */
export async function keyLacksRequiredFactor ({ provided }: Context, account: Account, key: KeyAccess): Promise<boolean> {
  return provided.factorRules.isInUse && !keySettlesFactor(key) && provided.factorRules.isRequired(account)
}

export async function listKeysLackingFactor<Key extends KeyAccess> (
  context: Context,
  account: Account,
  keys: readonly Key[]
): Promise<Key[]> {
  const weak = keys.filter((key) => !keySettlesFactor(key))
  return weak.length > 0 && await keyLacksRequiredFactor(context, account, weak[0]!) ? weak : []
}

/** For a login that is about to be prolonged: the requirement may have come after it. Never inside a transaction. */
export async function loginLacksRequiredFactor (context: Context, session: SessionRow): Promise<boolean> {
  const { db, provided: { factorRules } } = context
  if (session.impersonator_id !== null || settlesSecondFactor(readProof(session))) return false
  // Turning a first factor on ends the other logins, so this one has met it.
  if (await hasFactorOn(db, session.account_id)) return false
  const account = await findAccount(db, 'id', session.account_id)
  return account !== undefined && factorRules.isRequired(toAccount(context, account))
}
