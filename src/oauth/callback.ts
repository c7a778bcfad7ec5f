// The built-in callback. It ends a login once, and shows a browser that loads it again the same ending.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { publicPathOf } from '../core/base-url.js'
import { errorResult } from '../core/engine/result.js'
import { setUser } from '../core/fronts/request-user.js'
import { findSession } from '../core/sessions/session.js'
import { isStoredSession } from '../core/sessions/stored-sessions.js'
import type { Context } from './context.js'
import { failureUrl, findLoginRefusal, secondFactorUrl, successUrl, type Failed, type Redirects } from './endings.js'
import { safeReturnTo } from './flow/begin.js'
import { cameSecond } from './flow/prove-callback.js'
import { kPhase, type OAuthInfo } from './flow/strategy.js'
import { createUsedCallbacks } from './flow/used-callbacks.js'
import { sharedWithPages, withWayBack } from './for-pages.js'
import { prepareToSave } from './tokens/api.js'
import { asksForPage, queryOf, withParameter } from './urls.js'

type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>

/** Marks a browser that has been redirected to the callback once more, so that it cannot loop. */
const AGAIN = 'oauth_again'

export function createCallback (context: Context, name: string, redirects: Redirects): Handler {
  const { passport, backend, baseUrl } = context
  const { sessionName } = passport.settings
  const used = createUsedCallbacks(sessionName, name)
  /** By `state`. Each settles once the requests that have that state so far have been answered. */
  const underWay = new Map<string | null, Promise<unknown>>()

  /** Gives where the callback led before, if this browser has used it and still has what it gave. */
  async function repeatEnding (request: FastifyRequest, reply: FastifyReply): Promise<string | undefined> {
    const ending = used.find(request)
    if (ending === undefined) return undefined
    if (ending.needsSecondFactor && backend?.hasKeptChallenge(request)) return secondFactorUrl(baseUrl, ending.returnTo, redirects)
    const { ok: isLoggedIn } = await passport.authenticateRequest('session', request, reply)
    return isLoggedIn ? successUrl(baseUrl, ending.returnTo, redirects) : undefined
  }

  function failedUrl (request: FastifyRequest, result: Failed): string {
    const pending = context.pendingLogins.peek(request, queryOf(request).get('state'))
    const returnTo = safeReturnTo(context, request, pending?.returnTo)
    const detour = { returnTo, isLink: pending?.linkTicket !== undefined }
    return failureUrl(name, request, result, withWayBack(passport, redirects, detour))
  }

  /** Gives `undefined` if a request that overlaps this one may be logging the same browser in. */
  async function endLogin (request: FastifyRequest, reply: FastifyReply): Promise<string | undefined> {
    sharedWithPages(passport).mfaRedirects.set(request, redirects.mfaRedirect)
    const result = await passport.authenticateRequest<unknown>(name, request, reply, { [kPhase]: 'callback' })
    if (result.ok) {
      const info = result.info as OAuthInfo
      try {
        await used.noteAfter(request, { returnTo: info.returnTo }, async () => {
          if (!info.linked) await logInAndSaveTokens(context, request, result.user, info)
        })
      } catch (error) {
        return failedUrl(request, errorResult(error, []))
      }
      return successUrl(baseUrl, info.returnTo, redirects)
    }

    const refusal = findLoginRefusal(result)
    if (refusal?.reason === 'mfa_required') {
      const { returnTo } = refusal
      await used.noteAfter(request, { returnTo, needsSecondFactor: true }, async () => {
        await backend!.keepChallenge(request, refusal)
        findSession(request, sessionName)?.set('returnTo', returnTo)
      })
      return secondFactorUrl(baseUrl, returnTo, redirects)
    }
    if (cameSecond.has(request) && asksForPage(request) && !queryOf(request).has(AGAIN)) return undefined
    return failedUrl(request, result)
  }

  async function answer (request: FastifyRequest, reply: FastifyReply): Promise<boolean> {
    const url = await repeatEnding(request, reply) ?? await endLogin(request, reply)
    if (url !== undefined) await reply.redirect(url)
    return url !== undefined
  }

  return async (request, reply) => {
    const state = queryOf(request).get('state')
    const answered = answer(request, reply)
    const all = Promise.allSettled([underWay.get(state), answered]).then(() => {
      if (underWay.get(state) === all) underWay.delete(state)
    })
    underWay.set(state, all)
    if (await answered) return reply

    // This request left the browser too early to carry the login. Redirected here after the other's reply, it will.
    await underWay.get(state)
    // @fastify/session would send this request's older session, in place of the one with the login.
    if (isStoredSession(findSession(request, sessionName), request)) Reflect.set(request, sessionName, null)
    return reply.redirect(withParameter(publicPathOf(baseUrl, request), AGAIN, '1'))
  }
}

async function logInAndSaveTokens (context: Context, request: FastifyRequest, user: unknown, info: OAuthInfo): Promise<void> {
  const { passport } = context
  const saveTokens = await prepareToSave(context, request, user, info)
  await passport.sessionManager.logIn(request, user)
  try {
    await saveTokens()
  } catch (error) {
    await passport.sessionManager.logOut(request)
    throw error
  }
  setUser(passport, request, user)
}
