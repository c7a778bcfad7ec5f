// Where a login leads. The pages pass it on in their URLs, so that each tab keeps its own.
import { findSession } from '../../core/sessions/session.js'
import { admits, bindTarget, noteTarget, withoutBinding } from '../../shared/detour.js'
import type { Redirect, View } from '../page.js'
import { forgetTypedAddress } from './typed-address.js'

/**
 * A guard, and a provider's login that needs a second factor, leave it in the session. With `again` in the URL, it is
 * bound to the account that is logged in.
 */
export function askedFor (view: View): string | undefined {
  const { request, site, query, login } = view
  const session = findSession(request, site.passport.settings.sessionName)
  const target = view.returnTo ?? view.safeTarget(session?.get('returnTo'))
  if (query.again === undefined || login === undefined) return target
  const { id } = login.account
  return bindTarget((admits(target, id) ? target : undefined) ?? site.afterLogin, id)
}

/** Tells the routes that this request runs where it is heading. */
export function carryTarget ({ request, site }: View, target: string | undefined): void {
  // Such a page has left its token in this browser. In another, it would call a good link dead.
  const lacksToken = [...site.pages].some(([name, { link }]) => link !== undefined && site.urlOf(name) === target)
  noteTarget(request, lacksToken ? undefined : target)
}

/** The page's own URL, with the page that was asked for. */
export function urlWithReturnTo (view: View, page: string, values = {}): string {
  return view.urlOf(page, { ...values, returnTo: askedFor(view) })
}

/** Runs a route that logs in, and gives where to go next: on to the second factor, or to the page that was asked for. */
export async function logInBy (view: View, route: string, input: object, returnTo = askedFor(view)): Promise<Redirect> {
  const earlier = view.login?.id
  carryTarget(view, returnTo)
  await view.call(route, { ...input, mode: 'cookie' })
  return afterLoginStep(view, view.login?.id !== earlier, returnTo)
}

/** The challenge of this browser's login, if that is waiting for attributes. */
export function findWaitingStep ({ accounts, request }: View): string | undefined {
  const pending = accounts.mfa.pendingChallenge(request)
  return pending?.step === 'attributes' ? pending.challenge : undefined
}

export function afterLoginStep (view: View, isLoggedIn: boolean, returnTo: string | undefined): Redirect {
  forgetTypedAddress(view)
  if (!isLoggedIn) {
    return { redirectTo: view.urlOf(findWaitingStep(view) ? 'completeSignUp' : 'secondFactor', { returnTo }) }
  }
  forgetReturnTo(view)
  return { redirectTo: withoutBinding(returnTo) ?? view.site.afterLogin }
}

// With `clearSessionOnLogin: false` it would outlive its login.
export function forgetReturnTo ({ request, site }: View): void {
  const session = findSession(request, site.passport.settings.sessionName)
  if (session?.get('returnTo') !== undefined) session.set('returnTo', undefined)
}
