// The ways in that a site gets after createAccounts(): its providers, and those that the application defines.
import { warnAtStartUp } from '../../../core/warnings.js'
import type { Context } from '../context.js'

type LateWayIn = 'provider' | 'own'

const lateWaysIn = new WeakMap<Context, Set<LateWayIn>>()

export function noteWayIn (context: Context, kind: LateWayIn): void {
  lateWaysIn.set(context, (lateWaysIn.get(context) ?? new Set<LateWayIn>()).add(kind))
}

/** If so, an account that lists no way in may still have one. */
export function hasOwnWayIn (context: Context): boolean {
  return lateWaysIn.get(context)?.has('own') === true
}

/** Call it once the application is ready. */
export function warnOfNoWayIn (context: Context): void {
  const { provided, features } = context
  if (provided.usesPasswords || lateWaysIn.has(context) || features.some(({ wayInNames }) => wayInNames?.length)) return
  warnAtStartUp('FPC_WARN_NO_WAY_IN', 'The accounts have "passwords: false" and no other way to log in. ' +
    'Add emailLogin() to "features", give oauthLogin the "accounts" option, or call accounts.defineWayIn().')
}
