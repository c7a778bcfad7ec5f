// The first half of a double click spends the code, and the browser drops its reply. The second half gets its login.
import { afterEnrolment } from '../account/backup-codes.js'
import { FORM_FIELD } from '../html/parts.js'
import type { Redirect, View } from '../page.js'
import { statusOf } from '../serving/problems.js'
import { afterLoginStep } from './return-to.js'

const RANDOM_VALUE = /^[0-9a-f-]{36}$/

export async function submitOrRepeatLogin<Outcome> (view: View, submit: () => Promise<Outcome>): Promise<Outcome | Redirect> {
  const { site, request, reply, url, values, askedFor } = view
  if (!RANDOM_VALUE.test(values[FORM_FIELD] ?? '')) return submit()

  async function repeat (): Promise<Redirect | undefined> {
    const given = await site.routes.repeatLogin(JSON.stringify([url, values]), { request, reply })
    if (given === undefined) return undefined
    const next = afterLoginStep(view, !('mfaRequired' in given), askedFor)
    return given.backupCodes === undefined ? next : afterEnrolment(view, values.method ?? '', given.backupCodes, next)
  }

  // Also afterwards, since the first half may have been under way until then.
  return await repeat() ?? submit().then(
    async (outcome) => await repeat() ?? outcome,
    async (error) => (statusOf(error) < 500 ? await repeat() : undefined) ?? Promise.reject(error))
}
