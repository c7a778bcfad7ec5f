import type { TextValues } from '../../shared/texts.js'
import type { Redirect, View } from '../page.js'

/** Or on to the page that was asked for, if this one was a detour. */
export function backToAccount (view: View, noticeKey?: string, values?: TextValues): Redirect {
  return { redirectTo: view.returnTo ?? view.urlOf('account'), notice: noticeKey && view.t(noticeKey, values) }
}
