// Keeps an account's session token in the application's session, and ends the login on the server when that lets go of it.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Authenticator } from '../../../core/authenticator.js'
import { errorTypeOf } from '../../../core/engine/result.js'
import { isUpgraded } from '../../../core/fastify/detached-reply.js'
import { setUser } from '../../../core/fronts/request-user.js'
import type { AuthenticateOptions } from '../../../core/options.js'
import { SessionManager } from '../../../core/sessions/session-manager.js'
import { findSession, hasRenewedSession } from '../../../core/sessions/session.js'
import { isStoredSession } from '../../../core/sessions/stored-sessions.js'
import { readCookies } from '../../../express/cookies.js'
import { canSetCookies } from '../../../shared/own-cookies.js'
import type { Account } from '../account.js'
import type { Challenge } from '../challenges/challenge.js'
import type { Context } from '../context.js'
import { endSession, listEndedTogether } from '../logins/ending.js'
import type { CookieGrant, Grant, Login } from '../logins/login.js'
import type { Opening } from '../logins/opening.js'
import { openAdmitted } from '../logins/pipeline.js'
import { acceptRenewal, isRenewed, offerRenewal } from '../logins/renewal.js'
import { withdrawReplacement } from '../logins/replacement.js'
import { verifySessionToken } from '../logins/resume.js'
import { findSuperseded, supersede, type Superseded } from '../logins/superseded.js'
import { takeAdmission } from '../logins/users.js'
import { findTie, tieUser, type CookieKeeper, type Visit } from '../logins/visit.js'
import type { LongCookie } from '../provided.js'
import { digest } from '../secrets/random-tokens.js'
import { findSessionRow } from '../store/sessions.js'
import type { SessionRow } from '../store/tables.js'
import { keepStepUpChallenge } from './kept-challenge.js'
import { copyIfStored, endOriginal, listStoredCookies } from './stored-copies.js'

/** Marks the values of ours among those that the application's own serializers store. */
const MARK = 'fpc-account:'
const MOST_COOKIES = 50

export class AccountSessionManager extends SessionManager implements CookieKeeper {
  private readonly context: Context
  private readonly passport: Authenticator
  readonly cookie: LongCookie
  /** The names of the strategies that find a login. A token that was sent on purpose counts before a cookie that came along. */
  readonly loginStrategies: readonly string[]
  private readonly kVisit = Symbol('account visit')

  constructor (context: Context, passport: Authenticator, loginStrategies: readonly string[]) {
    const { key, clearSessionOnLogin, clearSessionIgnoreFields, serializeUser } = passport.sessionManager
    super({ key, clearSessionOnLogin, clearSessionIgnoreFields, sessionName: passport.settings.sessionName }, serializeUser)
    this.context = context
    this.passport = passport
    this.loginStrategies = loginStrategies
    this.cookie = context.provided.longCookie
  }

  override async logIn (request: FastifyRequest, user: unknown, options: AuthenticateOptions = {}): Promise<void> {
    // This user has a login already. An access token in particular must not become a session that outlives it.
    const tie = findTie(this.context, user)
    if (tie?.login !== undefined || tie?.isWithoutLogin) return
    this.requireSession(request)
    const grant = tie?.grant ?? await this.openAdmitted(request, user)
    if (grant?.mode !== 'cookie') {
      const stored: unknown = await this.serializeUser(user, request)
      await this.endCookieLogins(request)
      await this.store(request, stored, options)
      return this.dropRememberCookie(request)
    }
    await this.keep(request, { ...grant, login: { ...grant.login, account: user as Account } }, options)
    if (grant.rememberToken === undefined) this.dropRememberCookie(request)
  }

  private async openAdmitted (request: FastifyRequest, user: unknown): Promise<Grant | undefined> {
    const admission = takeAdmission(this.context, user)
    return admission && openAdmitted(this.context, admission, await this.prepareOpening(request))
  }

  /** A new login in this browser ends those that it has, in the same transaction. */
  async prepareOpening (request: FastifyRequest): Promise<Opening> {
    const sessions: SessionRow[] = []
    for (const id of await this.findCookieLoginIds(request)) sessions.push(...await listEndedTogether(this.context.db, id))
    const cookieHashes = [...this.carriedTokens(request), ...this.storedCookies(request)].map(digest)
    return { mode: 'cookie', reply: this.visitOf(request).reply, replaced: { sessions, cookieHashes } }
  }

  // The server comes first: if it fails, the user still has the cookie to try again with.
  override async logOut (request: FastifyRequest): Promise<void> {
    await endSession(this.context, this.visitOf(request).bearerLoginId, request)
    await withdrawReplacement(this.context, (await this.findSuperseded(request))?.loginId)
    await this.endCookieLogins(request)
    await this.clear(request)
  }

  visitOf (request: FastifyRequest, reply?: FastifyReply): Visit {
    const visit = (request as unknown as Record<symbol, Visit | undefined>)[this.kVisit] ??= {
      request,
      keeper: this,
      arrivedAt: Date.now(),
      reply: undefined,
      cookieUser: undefined,
      bearerLoginId: undefined,
      grantedToken: undefined,
      droppedToken: undefined,
      admittedToken: undefined,
      isSuperseded: false,
      repeatKey: undefined
    }
    if (reply !== undefined && canSetCookies(request, reply)) visit.reply ??= reply
    return visit
  }

  /** `token` is the session's, if it has one. Gives `undefined` at once if the request has neither cookie. */
  restore (request: FastifyRequest, reply: FastifyReply, token: string | undefined): Promise<Account | undefined> | undefined {
    if (!canSetCookies(request, reply)) return this.restoreWithoutCookies(request, token)
    if (token === undefined && !this.canRemember(request)) return undefined
    const visit = this.visitOf(request, reply)
    visit.cookieUser ??= this.findUser(request, reply, token)
    return visit.cookieUser
  }

  private async findUser (request: FastifyRequest, reply: FastifyReply, token: string | undefined): Promise<Account | undefined> {
    const login = token === undefined ? null : await verifySessionToken(this.context, token)
    if (login !== null) {
      this.visitOf(request).admittedToken = token
      if (isRenewed(token!)) await endOriginal(request)
      return this.adopt(request, login)
    }
    // The browser has newer cookies, or will retry with these. Either way they are left as they are.
    if (await this.findSuperseded(request) !== undefined) {
      this.visitOf(request).isSuperseded = true
      return undefined
    }

    const user = this.canRemember(request) ? await this.remember(request, reply) : undefined
    if (user === undefined && token !== undefined) {
      this.visitOf(request).droppedToken = token
      await super.logOut(request)
    }
    return user
  }

  /** Whether the request's cookies have just been replaced in its browser. */
  findSuperseded (request: FastifyRequest): Promise<Superseded | undefined> {
    // A stored session that has been replaced is gone, so any of the cookies may have named it.
    const isStored = isStoredSession(Reflect.get(request, 'session'), request)
    const cookies = isStored ? Object.values(readCookies(request)).slice(0, MOST_COOKIES).map(String) : []
    return findSuperseded(this.context, [...this.carriedTokens(request), ...cookies].map(digest), this.visitOf(request).arrivedAt)
  }

  /** Whether the login that a reply would write has been replaced meanwhile. `overwritten` are the values that it would replace. */
  async isReplyLate (request: FastifyRequest, overwritten: string[]): Promise<boolean> {
    const { grantedToken, droppedToken, admittedToken } = this.visitOf(request)
    // A logout and a first factor are meant to replace whatever the browser has.
    if (grantedToken === undefined && droppedToken === undefined && hasRenewedSession(request)) return false
    const liveToken = grantedToken ?? admittedToken
    if (liveToken !== undefined) return await this.context.findLoginBy.secret(digest(liveToken)) === undefined

    const storedIds = isStoredSession(Reflect.get(request, 'session'), request) ? overwritten : []
    const tokens = [this.carriedTokens(request), droppedToken ?? [], storedIds].flat()
    return await findSuperseded(this.context, tokens.map(digest), this.visitOf(request).arrivedAt) !== undefined
  }

  holdsAccountLogin (request: FastifyRequest): boolean {
    return sessionTokenIn(this.getUserFromSession(request)) !== undefined
  }

  private carriedTokens (request: FastifyRequest): string[] {
    return [sessionTokenIn(this.getUserFromSession(request)), this.cookie.read(request)].filter((token) => token !== undefined)
  }

  private storedCookies (request: FastifyRequest): string[] {
    return listStoredCookies(request, findSession(request, this.passport.settings.sessionName))
  }

  // A remember-me token is not spent here: the browser would never get its successor, and would then look like a thief.
  private restoreWithoutCookies (request: FastifyRequest, token: string | undefined): Promise<Account | undefined> | undefined {
    // A socket's request outlives a logout, so it is looked up each time.
    const earlier = isUpgraded(request) ? undefined : this.visitOf(request).cookieUser
    if (earlier !== undefined || token === undefined) return earlier
    return verifySessionToken(this.context, token).then((login) => login === null ? undefined : this.adopt(request, login))
  }

  private canRemember (request: FastifyRequest): boolean {
    return this.cookie.read(request) !== undefined && findSession(request, this.passport.settings.sessionName) !== undefined
  }

  private async remember (request: FastifyRequest, reply: FastifyReply): Promise<Account | undefined> {
    const resumed = await this.cookie.resume(this.cookie.read(request)!, request)
    if (resumed === null) {
      this.cookie.clear(reply)
      return undefined
    }
    // The old token is spent, so the new one must reach the browser even if the session store now fails.
    if ('sessionToken' in resumed) {
      this.visitOf(request).grantedToken = resumed.sessionToken
      this.cookie.write(reply, resumed.rememberToken!, resumed.login.expiresAt)
      await this.store(request, MARK + resumed.sessionToken, {})
    }
    return this.adopt(request, resumed.login)
  }

  /** Ties the login's account to this request, so that `loginOf()` accepts it as `request.user`. */
  adopt (request: FastifyRequest, login: Login): Account {
    return tieUser(login.account, { context: this.context, visit: this.visitOf(request), login })
  }

  async replace ({ request }: Visit, old: Login, grant: CookieGrant): Promise<void> {
    // Before the stored session goes, so that no request finds it gone and not yet noted. The new login stands, and
    // must reach the browser even if this fails.
    await supersede(this.context, this.context.db, old.account.id, this.storedCookies(request).map(digest), old.id)
      .catch((error) => this.context.warn({ errorType: errorTypeOf(error) }, 'A replaced cookie could not be noted'))
    setUser(this.passport, request, await this.keep(request, grant, {}))
  }

  async renew ({ request, reply, admittedToken }: Visit, login: Login): Promise<void> {
    // A secret that this request has been given is new already.
    const token = sessionTokenIn(this.getUserFromSession(request))
    if (reply === undefined || token === undefined || token !== admittedToken) return
    const session = this.requireSession(request)
    const renewed = await offerRenewal(this.context, login, token, listStoredCookies(request, session).map(digest))
    await copyIfStored(request, session)
    this.requireSession(request).set(this.key, MARK + renewed)
  }

  async forget ({ request }: Visit): Promise<void> {
    setUser(this.passport, request, null)
    await this.clear(request)
  }

  keepChallenge ({ request }: Visit, challenge: Challenge): void {
    keepStepUpChallenge(request, challenge)
  }

  private async keep (
    request: FastifyRequest,
    { login, sessionToken, rememberToken }: CookieGrant,
    options: AuthenticateOptions
  ): Promise<Account> {
    await this.store(request, MARK + sessionToken, options)
    const visit = this.visitOf(request)
    if (rememberToken !== undefined && visit.reply !== undefined) this.cookie.write(visit.reply, rememberToken, login.expiresAt)
    visit.grantedToken = sessionToken
    visit.cookieUser = Promise.resolve(this.adopt(request, login))
    return login.account
  }

  private async clear (request: FastifyRequest): Promise<void> {
    const visit = this.visitOf(request)
    visit.grantedToken = visit.droppedToken = visit.admittedToken = undefined
    visit.cookieUser = Promise.resolve(undefined)
    this.dropRememberCookie(request)
    await super.logOut(request)
  }

  private async findCookieLoginIds (request: FastifyRequest): Promise<string[]> {
    const [sessionToken, longToken] = [sessionTokenIn(this.getUserFromSession(request)), this.cookie.read(request)]
    if (sessionToken !== undefined && isRenewed(sessionToken)) {
      await acceptRenewal(this.context, sessionToken)
      await endOriginal(request)
    }
    const ids = [
      sessionToken && (await findSessionRow(this.context.db, 'secret_hash', digest(sessionToken)))?.id,
      longToken && await this.cookie.findLoginId(longToken)
    ]
    return [...new Set(ids)].filter((id): id is string => Boolean(id))
  }

  private async endCookieLogins (request: FastifyRequest): Promise<void> {
    for (const id of await this.findCookieLoginIds(request)) await endSession(this.context, id, request)
  }

  // Without the reply the cookie stays for now. It is dead, and goes when it next comes in.
  private dropRememberCookie (request: FastifyRequest): void {
    const { reply } = this.visitOf(request)
    if (reply !== undefined && this.cookie.read(request) !== undefined) this.cookie.clear(reply)
  }
}

/** `undefined` if the session holds nobody, or a user of the application's own. */
export function sessionTokenIn (stored: unknown): string | undefined {
  return typeof stored === 'string' && stored.startsWith(MARK) ? stored.slice(MARK.length) : undefined
}
