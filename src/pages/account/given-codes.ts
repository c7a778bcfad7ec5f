// A feature's route that turns a second factor on can answer with backup codes, which its page need not know of.
import type { Page, Redirect, View } from '../page.js'
import { showBackupCodes } from './backup-codes.js'

/** The page's form then leads past the codes, on its way to where it would have led. */
export function showingGivenCodes (page: Page): Page {
  if (page.submit === undefined) return page
  return {
    ...page,
    async submit (view) {
      const { call } = view
      let codes: string[] | undefined
      view.call = async (route, ...rest) => {
        const result = await call(route, ...rest)
        // A page that calls a built-in route for codes shows them itself.
        if (!route.startsWith('mfa')) codes ??= result?.backupCodes
        return result
      }
      const outcome = await page.submit!(view)
      return codes !== undefined && 'redirectTo' in outcome ? byWayOfCodes(view, codes, outcome) : outcome
    }
  }
}

function byWayOfCodes (view: View, codes: string[], next: Redirect): Redirect {
  if (!view.site.isOn('backupCodes')) return next
  const redirectTo = view.urlOf('backupCodes', { returnTo: next.redirectTo })
  return { ...showBackupCodes(view, codes, next.notice), redirectTo }
}
