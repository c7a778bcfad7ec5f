// Which second factors can really be added: by a login that waits for one, and by one that is open.
import type { MfaMethod } from '../../kernel/challenges/challenge.js'
import { findChallenge } from '../../kernel/challenges/open-challenges.js'
import { readState } from '../../kernel/challenges/state.js'
import type { Context } from '../../kernel/context.js'
import { readActing } from '../../kernel/logins/acting.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { listDependentMethods } from '../../kernel/proof/record.js'
import { readProof } from '../../kernel/proof/stored.js'
import { canFinishLogin, readWaysIn } from '../../kernel/proof/ways-in.js'
import { restrictionOf, type RouteHooks, type RouteOptions } from '../../kernel/routes/definition.js'
import { listRouteOptions } from '../../kernel/routes/overlaps.js'
import { FACTOR_METHODS, type FactorMethod } from './methods.js'

const OWN_ROUTES = {
  totp: { mfaEnrol: 'mfaTotpSetup', mfaEnrolConfirm: 'mfaTotpConfirm' },
  email: { mfaEnrol: 'mfaEmailSetup', mfaEnrolConfirm: 'mfaEmailConfirm' },
  sms: { mfaEnrol: 'mfaSmsSetup', mfaEnrolConfirm: 'mfaSmsConfirm' }
}

export const isBuiltIn = (method: unknown): method is FactorMethod => FACTOR_METHODS.includes(method as FactorMethod)

export function listEnrollable ({ secondFactors }: Context): MfaMethod[] {
  const ofFeatures = [...secondFactors.values()].filter(({ enrolment }) => enrolment !== undefined)
  return [...FACTOR_METHODS, ...ofFeatures.map(({ method }) => method as MfaMethod)]
}

/** Whether the switches and hooks of the routes that add this method to an open login let a waiting one add it. */
export function allowsEnrolment ({ secondFactors }: Context, options: RouteOptions, method: string): boolean {
  const isNamed = (name: string): boolean => Boolean(options[name])
  if (isBuiltIn(method)) {
    const { mfaEnrol: setUp, mfaEnrolConfirm: confirm } = OWN_ROUTES[method]
    return options[setUp] !== false && (options[confirm] !== false || isNamed('mfaEnrolConfirm'))
  }
  const restrictions = secondFactors.get(method)?.enrolment?.follows?.map((name) => restrictionOf(options, name)) ?? []
  if (restrictions.includes('off')) return false
  return !restrictions.includes('hook') || (isNamed('mfaEnrol') && isNamed('mfaEnrolConfirm'))
}

/** Runs the hook of a built-in method's own route, which takes the same fields. Refusing would shut its user out. */
export function borrowHook (route: 'mfaEnrol' | 'mfaEnrolConfirm', options: RouteOptions): RouteHooks {
  return {
    async before ({ challenge, method, ...fields }, request, reply) {
      const hooks = isBuiltIn(method) ? options[OWN_ROUTES[method][route]] : undefined
      if (typeof hooks !== 'object' || hooks.before === undefined) return undefined
      const returned = await hooks.before(fields, request, reply)
      return returned === reply ? reply : { ...returned ?? fields, challenge, method }
    }
  }
}

export async function listEnrolmentMethods (context: Context, input: { challenge: string }): Promise<MfaMethod[]> {
  const token = await findChallenge(context, input.challenge)
  const { enrols, excluded } = readState(token)
  if (enrols !== true) return []
  const { email } = await requireAccount(context, token.account_id)
  const registrations = listRouteOptions(context)
  return listEnrollable(context)
    .filter((method) => !excluded?.includes(method) && (method !== 'email' || email !== null))
    .filter((method) => registrations.length === 0 ||
      registrations.some((each) => allowsEnrolment(context, each, method)))
}

export async function listAddableMethods (
  context: Context,
  login: Login,
  { forStepUp = false } = {}
): Promise<MfaMethod[]> {
  const { account, session } = await readActing(context, login)
  const waysIn = await readWaysIn(context, context.db, account)
  const dependent = forStepUp ? listDependentMethods(context.secondFactors, readProof(session)) : []
  const canMail = account.email !== null && canFinishLogin(context, waysIn, ['email'])
  return ([...context.secondFactors.keys()] as MfaMethod[])
    .filter((method) => method !== 'backup' && !dependent.includes(method) && (method !== 'email' || canMail))
}
