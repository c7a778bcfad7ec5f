// A provider as a strategy: it redirects to the provider, or on the way back gives the user.
import type { FastifyRequest } from 'fastify'
import { kRun } from '../../core/engine/attempt.js'
import type { Run } from '../../core/engine/run.js'
import type { AuthenticateOptions } from '../../core/options.js'
import { findSession } from '../../core/sessions/session.js'
import { isStoredSession } from '../../core/sessions/stored-sessions.js'
import { kBuiltIn, Strategy } from '../../core/strategies/strategy.js'
import { bindingOf, noteTarget, withoutBinding } from '../../shared/detour.js'
import type { Context } from '../context.js'
import { OAuthRefusedError, refused, type Refused } from '../errors.js'
import { member, type Profile } from '../provider.js'
import { logRefusal } from '../refusal-log.js'
import { queryOf } from '../urls.js'
import { beginLogin, safeReturnTo } from './begin.js'
import type { Tokens } from './identity.js'
import { toCallbackUrl } from './posted-callback.js'
import { proveCallback } from './prove-callback.js'
import { findRightHostUrl } from './right-host.js'

/** The `info` of a success. */
export interface OAuthInfo {
  profile: Profile
  /** Not enumerable, so that logging the info leaks nothing. */
  tokens: Tokens
  returnTo: string | undefined
  /** Whether an identity was linked to the user, who was logged in already. */
  linked: boolean
}

/** Set by our own routes, which know which half of the flow they are. */
export const kPhase = Symbol('phase')

export class ProviderStrategy extends Strategy {
  readonly [kBuiltIn] = true
  declare [kRun]: Run
  private readonly context: Context

  constructor (context: Context, name: string) {
    super(name)
    this.context = context
  }

  override async authenticate (request: FastifyRequest, options: AuthenticateOptions & { [kPhase]?: 'start' | 'callback' }): Promise<void> {
    if (this.isPostedCallback(request)) return this.repeatAsGet(request)
    const query = queryOf(request)
    const isCallback = options[kPhase] === undefined
      ? ['code', 'state', 'error'].some((name) => query.has(name))
      : options[kPhase] === 'callback'
    if (!isCallback) return this.redirect(await this.begin(request, options))
    try {
      await this.finish(request, query, options)
    } catch (error) {
      if (!(error instanceof OAuthRefusedError)) throw error
      const { code, reason, message } = error as Refused
      logRefusal(request, this.name, error as Refused)
      this.fail({ code, reason, message }, 401)
    }
  }

  // Only on a route of the application's own. The built-in one takes the post itself.
  private isPostedCallback (request: FastifyRequest): boolean {
    return request.method === 'POST' && this.context.providerOf(this.name).postsCallback === true && 'state' in member(request.body)
  }

  private repeatAsGet (request: FastifyRequest): void {
    const { baseUrl, passport: { settings: { sessionName } } } = this.context
    // The post has no cookies, so @fastify/session would send a new session in place of the browser's own.
    if (isStoredSession(findSession(request, sessionName), request)) Reflect.set(request, sessionName, null)
    this.redirect(toCallbackUrl(baseUrl, request), 303)
  }

  private async begin (request: FastifyRequest, options: AuthenticateOptions): Promise<string> {
    const { context, name, [kRun]: run } = this
    const returnTo = safeReturnTo(context, request, options.returnTo)
    return findRightHostUrl(context.baseUrl, request, returnTo) ?? beginLogin(context, name, request, run.reply, options)
  }

  private async finish (request: FastifyRequest, query: URLSearchParams, options: AuthenticateOptions): Promise<void> {
    const { context, name, [kRun]: run } = this
    const pending = context.pendingLogins.take(request, run.reply, query.get('state'))
    if (pending === undefined) {
      throw refused('invalid_state',
        'the browser sent no cookie for this "state". It has expired, was used, or was set for another host or browser')
    }
    // With `cookies: false` a browser may link a provider, and never log in.
    if (pending.app !== undefined || (context.apps?.backend.cookies === false && pending.linkTicket === undefined)) {
      throw refused('invalid_state', 'it is not a login for this browser, nor for an app at one of "appRedirects"')
    }

    const identity = await proveCallback(context, name, request, pending, options)
    noteTarget(request, bindingOf(pending.returnTo))
    const target = safeReturnTo(context, request, pending.returnTo)
    const returnTo = withoutBinding(target)
    const info = Object.defineProperty({ profile: identity.profile, returnTo, linked: false }, 'tokens', { value: identity.tokens })
    const found = await context.findUser(identity, run, pending, info)
    if ('refusal' in found) return this.fail(Object.assign(found.refusal, { reason: 'mfa_required', returnTo: target }), 401)
    this.success(found.user, Object.assign(info, { linked: found.linked === true }))
  }
}
