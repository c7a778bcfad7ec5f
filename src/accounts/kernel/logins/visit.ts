// What accounts know of one request, and how a user object leads back to it.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Account } from '../account.js'
import type { Source } from '../activity/events.js'
import type { Challenge } from '../challenges/challenge.js'
import type { Context } from '../context.js'
import type { KeyAccess } from '../proof/key-access.js'
import type { Admission } from './admission.js'
import { createHiddenField } from './hidden-field.js'
import type { CookieGrant, Grant, Login } from './login.js'

/** Keeps a browser's cookies in step with what a service does to its login. */
export interface CookieKeeper {
  replace: (visit: Visit, old: Login, grant: CookieGrant) => Promise<void>
  renew: (visit: Visit, login: Login) => Promise<void>
  forget: (visit: Visit) => Promise<void>
  keepChallenge: (visit: Visit, challenge: Challenge) => void
}

export interface Visit {
  readonly request: FastifyRequest
  readonly keeper: CookieKeeper
  readonly arrivedAt: number
  /** Unless it is one that cannot set cookies, as on a socket. */
  reply: FastifyReply | undefined
  /** The user of the cookies. However many fronts ask, they are looked up once. */
  cookieUser: Promise<Account | undefined> | undefined
  /** The login of the request's access token. */
  bearerLoginId: string | undefined
  /** The session token that this request has been given. */
  grantedToken: string | undefined
  /** The one that it came with, if that was dead and has been dropped. */
  droppedToken: string | undefined
  /** The one that it was admitted with. */
  admittedToken: string | undefined
  /** Whether its cookies have just been replaced in its browser. */
  isSuperseded: boolean
  /** The secret of the form that it posts, by which a second click is known. `null` once it has been used for a login. */
  repeatKey: string | null | undefined
}

/** Why a strategy gave this user. It has a login, a grant or an admission, or is without a login. */
export interface Tie {
  readonly context: Context
  readonly visit?: Visit | undefined
  readonly login?: Login
  /** The login has been opened, and its cookies are still to be written. */
  readonly grant?: Grant
  /** The user has passed the pipeline, and has no login yet. */
  readonly admission?: Admission
  /** The user has just proved something that opens no login, such as a provider to link. */
  readonly isWithoutLogin?: true
  /** With that: the key that has admitted this one request. */
  readonly key?: KeyAccess
}

// A copy of the user has no tie, and so is not accepted in its place.
const ties = createHiddenField<Tie>()

export function tieUser (user: Account, tie: Tie): Account {
  ties.set(user, tie)
  return user
}

/** `undefined` unless a strategy of these accounts gave this very object. */
export function findTie (context: Context, user: unknown): Tie | undefined {
  const tie = ties.get(user)
  return tie?.context === context ? tie : undefined
}

/** The request that a login came with. `undefined` for a caller without HTTP. */
export function findVisit (login: Login): Visit | undefined {
  const tie = ties.get(login?.account)
  return tie?.login !== undefined && tie.login.id === login.id ? tie.visit : undefined
}

export function sourceOf (login: Login): Source {
  return { client: findVisit(login)?.request, actorId: login.impersonatorId }
}

/** Puts a new cookie login in the browser that `login` came from, if it came from one. */
export async function handOver<Given extends Grant | undefined> (login: Login, grant: Given): Promise<Given> {
  const visit = findVisit(login)
  if (grant?.mode === 'cookie') await visit?.keeper.replace(visit, login, grant)
  return grant
}

/** Gives the browser that `login` came from a new session, after its password has been given again. */
export async function renew (login: Login): Promise<void> {
  const visit = findVisit(login)
  if (login.mode === 'cookie') await visit?.keeper.renew(visit, login)
}

export async function forget (login: Login): Promise<void> {
  const visit = findVisit(login)
  if (login.mode === 'cookie') await visit?.keeper.forget(visit)
}
