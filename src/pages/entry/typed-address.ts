// The address of a refused login, for the pages that its user tries next. A URL would put it in logs.
import type { View } from '../page.js'

// The pages of emailLogin() read it too.
const NAME = 'typedAddress'
const KEPT_SECONDS = 600

export function keepTypedAddress (view: View, email: string): void {
  view.keep(NAME, { email }, KEPT_SECONDS)
}

export function findTypedAddress (view: View): string | undefined {
  return view.kept<{ email: string }>(NAME)?.email
}

export function forgetTypedAddress (view: View): void {
  if (findTypedAddress(view) !== undefined) view.keep(NAME, {}, 0)
}
