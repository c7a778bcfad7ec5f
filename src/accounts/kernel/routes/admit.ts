// The routes log in through the engine, so that policies, the time-out and `authContext` apply to them too.
import { AuthenticationFailedError, ForbiddenError } from '../../../core/errors.js'
import type { AuthResult } from '../../../core/engine/result.js'
import { setUser } from '../../../core/fronts/request-user.js'
import type { AuthenticateOptions } from '../../../core/options.js'
import { defineStrategy } from '../../../core/strategies/define-strategy.js'
import { ownCookies } from '../../../shared/own-cookies.js'
import type { Account } from '../account.js'
import type { Challenge } from '../challenges/challenge.js'
import { InvalidInputError } from '../errors.js'
import type { Handout } from '../logins/admission.js'
import type { Grant, Mode } from '../logins/login.js'
import { findRepeat } from '../logins/repeats.js'
import { grantAgain } from '../logins/replacement.js'
import { findTie, tieUser } from '../logins/visit.js'
import { kRouteWishes, type RouteWishes } from '../passport/entrance.js'
import { keepChallenge } from '../passport/kept-challenge.js'
import { errorOf, findRefusal, WayIn, type CheckCredential } from '../passport/way-in.js'
import type { Call, Environment } from './definition.js'
import type { grant, ValueOf } from './schemas.js'

export type GrantBody = ValueOf<typeof grant>
/** What `POST /login` answers. */
export type LoginReply = GrantBody | Challenge

type Exchange = Environment & Pick<Call<unknown>, 'request' | 'reply'>
type WithHandout = LoginReply & Omit<Handout, 'cookie'>

export function admit (call: Exchange, wayIn: string): Promise<WithHandout> {
  return admitBy(call, call.waysIn[wayIn]!)
}

/** For a way in that exists only behind a route. Policies and `authContext` see `name` as the strategy. */
export function admitAs (call: Exchange, name: string, check: CheckCredential): Promise<WithHandout> {
  return admitBy(call, new WayIn(name, call.context, check))
}

async function admitBy (call: Exchange, wayIn: WayIn): Promise<WithHandout> {
  const { passport, manager, request, reply } = call
  const visit = manager.visitOf(request)
  let handout: Handout | undefined
  const wishes: RouteWishes = {
    chooseMode: (asked) => modeOf(call, asked),
    repeatKey: visit.repeatKey ?? undefined,
    note: (candidate) => { handout = candidate.handout }
  }
  const result = await passport.authenticateRequest<Account>(wayIn, request, reply, { [kRouteWishes]: wishes } as AuthenticateOptions)
  const refusal = findRefusal(result)
  if (result.ok || refusal?.mfaRequired) visit.repeatKey = null
  if (refusal?.mfaRequired) {
    const { code, message, ...challenge } = refusal
    reply.code(202)
    return sendChallenge(call, challenge, handout)
  }
  return sendLogin(call, requireUser(result), handout)
}

/** What the first half of a double click was given, if this request is the second. */
export async function repeatLogin (call: Exchange, repeatKey: string): Promise<WithHandout | undefined> {
  const { context, passport, manager, request, reply } = call
  const visit = manager.visitOf(request, reply)
  if (visit.repeatKey === null) return undefined
  visit.repeatKey = repeatKey
  const repeat = await findRepeat(context, repeatKey)
  if (repeat === undefined) return undefined
  if ('challenge' in repeat) return sendChallenge(call, repeat.challenge, repeat.handout)

  const { id, account } = repeat.retry.login
  // A browser that has this login did not lose the reply. It has gone back to the form.
  if (findTie(context, request.user)?.login?.id === id) return undefined
  requireUser(await passport.authenticateRequest<Account>(defineStrategy('retry', () => account), request, reply))
  const grant = await grantAgain(context, repeat.retry)
  return grant && sendLogin(call, tieUser(account, { context, grant }), repeat.handout)
}

function requireUser (result: AuthResult<Account>): Account {
  if (result.ok) return result.user
  if (result.outcome === 'error') {
    const isOurs = String(Object(result.error).code).startsWith('FPC_')
    throw isOurs ? result.error : Object.assign(new AuthenticationFailedError({ cause: result.error }), { statusCode: result.statusCode })
  }
  const refusal = findRefusal(result)
  throw refusal === undefined ? new ForbiddenError() : errorOf(refusal)
}

async function sendChallenge (call: Exchange, challenge: Challenge, handout: Handout | undefined): Promise<WithHandout> {
  if (call.keepsChallenge) await keepChallenge(call.request, challenge)
  return { ...challenge, ...handOut(call, handout) }
}

async function sendLogin (call: Exchange, user: Account, handout: Handout | undefined): Promise<WithHandout> {
  const { context, passport, request } = call
  const grant = findTie(context, user)?.grant
  if (grant?.mode === 'token') return { ...present(grant), ...handOut(call, handout) }
  await passport.sessionManager.logIn(request, user)
  setUser(passport, request, user)
  return { account: user, ...handOut(call, handout) }
}

function handOut ({ context, reply }: Exchange, { cookie, ...fields }: Handout = {}): Omit<Handout, 'cookie'> {
  if (cookie !== undefined) ownCookies(context.settings.baseUrl).set(reply, cookie.name, cookie.value, cookie.maxAge)
  return fields
}

/** A challenge from the application's own route may name a mode that is switched off. */
export function modeOf ({ cookies, tokens }: Environment, asked: Mode): Mode {
  return !cookies || (tokens && asked === 'token') ? 'token' : 'cookie'
}

export function chooseMode ({ cookies, tokens, input }: Call<{ mode?: string | undefined }>): void {
  input.mode ??= cookies ? 'cookie' : 'token'
  if (input.mode === 'token' && !tokens) throw new InvalidInputError('mode', '"cookie", since this application has no token logins')
  if (input.mode === 'cookie' && !cookies) throw new InvalidInputError('mode', '"token", since this application has no cookie logins')
}

/** A cookie login's secrets travel only in cookies, out of reach of the page's scripts. */
export function present (grant: Grant): GrantBody {
  if (grant.mode === 'cookie') return { account: grant.login.account }
  const { mode, login, ...tokens } = grant
  return { account: login.account, ...tokens }
}
