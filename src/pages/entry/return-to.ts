// Where a login leads. The pages pass it on in their URLs, so that each tab keeps its own.
import { findSession } from '../../core/sessions/session.js'
import type { Redirect, View } from '../page.js'

/** A guard, and a provider's login that needs a second factor, leave it in the session. */
export function askedFor (view: View): string | undefined {
  return view.returnTo ?? view.safeTarget(findSession(view.request, view.site.passport.settings.sessionName)?.get('returnTo'))
}

/** The page's own URL, with the page that was asked for. */
export function urlWithReturnTo (view: View, page: string, values = {}): string {
  return view.urlOf(page, { ...values, returnTo: askedFor(view) })
}

/** Runs a route that logs in, and gives where to go next: on to the second factor, or to the page that was asked for. */
export async function logInBy (view: View, route: string, input: object, returnTo = askedFor(view)): Promise<Redirect> {
  const earlier = view.login?.id
  await view.call(route, { ...input, mode: 'cookie' })
  return afterLoginStep(view, view.login?.id !== earlier, returnTo)
}

/** The challenge of this browser's login, if that is waiting for attributes. */
export function findWaitingStep ({ accounts, request }: View): string | undefined {
  const pending = accounts.mfa.pendingChallenge(request)
  return pending?.step === 'attributes' ? pending.challenge : undefined
}

export function afterLoginStep (view: View, isLoggedIn: boolean, returnTo: string | undefined): Redirect {
  if (!isLoggedIn) {
    return { redirectTo: view.urlOf(findWaitingStep(view) ? 'completeSignUp' : 'secondFactor', { returnTo }) }
  }
  forgetReturnTo(view)
  return { redirectTo: returnTo ?? view.site.afterLogin }
}

// With `clearSessionOnLogin: false` it would outlive its login.
export function forgetReturnTo ({ request, site }: View): void {
  const session = findSession(request, site.passport.settings.sessionName)
  if (session?.get('returnTo') !== undefined) session.set('returnTo', undefined)
}
