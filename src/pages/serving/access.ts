// Who may see a page, and where everyone else is sent.
import { AuthenticationFailedError, ForbiddenError, UnauthorizedError } from '../../core/errors.js'
import { bindTarget } from '../../shared/detour.js'
import { carryTarget } from '../entry/return-to.js'
import { ACCOUNT_FIELD } from '../html/parts.js'
import type { Page, Redirect, View } from '../page.js'
import { codeOf } from './interruptions.js'

/** Sets `request.user`, and throws unless that user may have the page. */
export async function requireAccess (view: View, { needs, replacesLogin }: Page): Promise<void> {
  const { request, reply, site } = view
  const result = await site.passport.authenticateRequest('session', request, reply, { session: true })
  if (result.outcome === 'error') throw Object.assign(new AuthenticationFailedError({ cause: result.error }), { statusCode: 503 })
  if (needs === 'anyone') return carryTarget(view, view.askedFor)
  if (result.outcome === 'forbidden') throw new ForbiddenError()

  const { login } = view
  if (login === undefined) {
    if (replacesLogin === true && request.method === 'POST') return
    throw new UnauthorizedError()
  }
  if (needs === 'admin' && !login.account.roles.includes('admin')) throw new ForbiddenError()
  if ((needs === 'admin' || needs === 'proof') && login.impersonatorId !== null) {
    throw Object.assign(view.refuse(undefined, 'error.FPC_IMPERSONATION'), { statusCode: 403 })
  }
  if (needs === 'admin') await site.routes.adminFactorGuard?.(request, reply)
}

/** The routes would refuse the form for the same reasons. Asking first spares the user from typing it twice. */
export async function findMissingProof (view: View): Promise<Redirect | undefined> {
  // After a recovery link, a way in can be added for longer than anything else can be changed.
  const changesWaysIn = view.login!.method === 'recover-account'
  const missing = await view.accounts.findMissingProof(view.login!, { changesWaysIn })
  view.hasFullProof = missing === undefined && await view.accounts.hasFullProof(view.login!)
  if (missing === 'new-login') return toNewLogin(view)
  return missing === 'second-factor' ? toStepUp(view) : undefined
}

/** For an error that the user can mend on another page, which then leads back here. */
export function findRemedy (view: View, error: unknown): Redirect | undefined {
  switch (codeOf(error)) {
    case 'FPC_UNAUTHORIZED': return toLogin(view)
    case 'FPC_FRESH_LOGIN_REQUIRED': return toNewLogin(view)
    case 'FPC_SECOND_FACTOR_REQUIRED': return toStepUp(view)
    default: return undefined
  }
}

function toLogin (view: View): Redirect {
  const wasLoggedIn = view.values[ACCOUNT_FIELD] !== undefined
  return { redirectTo: view.urlOf('login', { returnTo: view.url }), notice: wasLoggedIn ? view.t('form.logged-out') : undefined }
}

function toNewLogin (view: View): Redirect {
  const returnTo = view.login === undefined ? view.url : bindTarget(view.url, view.login.account.id)
  return { redirectTo: view.urlOf('login', { again: '1', returnTo }) }
}

function toStepUp (view: View): Redirect {
  const { site, request: { server } } = view
  const url = server.prefix.replace(/\/$/, '') + site.pages.get('stepUp')!.path
  const isThere = site.isOn('stepUp') || server.hasRoute({ method: 'GET', url })
  if (!isThere) return { ...toNewLogin(view), notice: view.t('form.log-in-with-factor') }
  return { redirectTo: view.urlOf('stepUp', { returnTo: view.url }) }
}
