// What a POST leaves for the page that follows it: a notice, problems, and what was typed.
import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { findLossNotice } from '../entry/dropped-sign-up.js'
import { ACCOUNT_FIELD, FORM_FIELD } from '../html/parts.js'
import type { Redirect, Values } from '../page.js'
import type { PageView } from './view.js'

export type Feedback = Omit<Redirect, 'redirectTo'>

const FEEDBACK_SECONDS = 60
const DRAFT_SECONDS = 1800
const SECRET_FIELD = /password|^code$|^pin$|^challenge$|^credential$/i

const pathOf = (url: string): string => url.split(/[?#]/)[0]!

// Compressed, so that a long text fits a cookie. It holds no secret whose length could tell.
const pack = (feedback: Feedback): string[] => [deflateRawSync(JSON.stringify(feedback)).toString('base64')]
const unpack = ([text]: string[]): Feedback => JSON.parse(inflateRawSync(Buffer.from(text!, 'base64')).toString())

export function withoutSecrets (values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([name]) => name !== FORM_FIELD && !SECRET_FIELD.test(name)))
}

/** `false` if it is too large. */
export function leaveFeedback ({ site, reply }: PageView, url: string, feedback: Feedback): boolean {
  return site.keepsakes.write(reply, 'feedback', pathOf(url), pack(feedback), FEEDBACK_SECONDS)
}

/** For a form whose user must first log in or give a second factor. Only the account that it was drawn for gets it back. */
export function leaveDraft (view: PageView): void {
  const { [ACCOUNT_FIELD]: accountId, ...values } = withoutSecrets(view.values)
  if (accountId === undefined || Object.keys(values).length === 0) return
  view.site.keepsakes.write(view.reply, 'draft', `${accountId} ${pathOf(view.url)}`, pack({ values }), DRAFT_SECONDS)
}

/** Call the result once the page has been drawn. If that fails, a reload still shows a key that is shown only once. */
export function readFeedback (view: PageView): () => void {
  const taken: string[] = []
  const take = (name: string, owner: string): Feedback | undefined => {
    const packed = view.site.keepsakes.read<string[]>(view.request, name, owner)
    if (packed !== undefined) taken.push(name)
    return packed && unpack(packed)
  }
  const draft = take('draft', `${view.login?.account.id} ${pathOf(view.url)}`)
  Object.assign(view, draft && { ...draft, problems: [{ text: view.t('form.not-sent') }] }, take('feedback', pathOf(view.url)))
  const loss = view.notice === undefined ? findLossNotice(view) : undefined
  if (loss !== undefined) {
    view.notice = loss.text
    taken.push(loss.name)
  }
  return () => taken.forEach((name) => view.site.keepsakes.clear(view.reply, name))
}
