import { toAccount, type WayInSummary } from '../account.js'
import type { Context } from '../context.js'
import { LastWayInError, SameFactorError } from '../errors.js'
import { listFactors } from '../store/factors.js'
import type { AccountRow, Db } from '../store/tables.js'

export async function readWaysIn (context: Context, db: Db, account: AccountRow): Promise<WayInSummary[]> {
  const waysIn: WayInSummary[] = []
  for (const feature of context.features) waysIn.push(...await feature.listWaysIn?.(db, toAccount(context, account)) ?? [])
  // A second factor counts even while its feature is switched off.
  for (const { method, created_at: createdAt } of await listFactors(db, account.id)) {
    if (!hasSecondFactor(waysIn, method)) waysIn.push({ type: 'second-factor', name: method, createdAt: new Date(createdAt) })
  }
  return waysIn
}

export const beginsLogin = ({ type }: WayInSummary): boolean => type !== 'second-factor' && type !== 'key'

export function hasSecondFactor (waysIn: readonly WayInSummary[], method: string): boolean {
  return waysIn.some(({ type, name }) => type === 'second-factor' && name === method)
}

/** Throws if these ways in leave the account none to begin a login with. */
export function requireWayIn ({ email }: AccountRow, waysIn: readonly WayInSummary[], usesPasswords: boolean): void {
  if (waysIn.filter(beginsLogin).some(({ type }) => type !== 'password' || email !== null)) return
  if (!usesPasswords) throw new LastWayInError('another way in')
  const hasPassword = waysIn.some(({ type }) => type === 'password')
  throw new LastWayInError([email === null ? 'an address' : [], hasPassword ? [] : 'a password'].flat().join(' and '))
}

/** Whether one of these ways in begins a login that needs no more, or that one of these methods can finish. */
export function canFinishLogin ({ secondFactors }: Context, waysIn: readonly WayInSummary[], methods: readonly string[]): boolean {
  return waysIn.filter(beginsLogin).some(({ usesMailbox, excludes }) =>
    methods.some((method) => !excludes?.includes(method) && !(usesMailbox && secondFactors.get(method)?.usesMailbox)))
}

/** Throws if every login would be asked for a second factor that it may not give. `offered` are asked for if the account has no other. */
export function refuseDeadEnd (context: Context, waysIn: readonly WayInSummary[], offered: readonly string[] = []): void {
  const chosen = waysIn.filter(({ type }) => type === 'second-factor').map(({ name }) => name)
  const seconds = chosen.length > 0 ? chosen : offered
  if (waysIn.some(beginsLogin) && seconds.length > 0 && !canFinishLogin(context, waysIn, seconds)) throw new SameFactorError()
}
