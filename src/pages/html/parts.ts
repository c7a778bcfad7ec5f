// The pieces that pages are put together from.
import { randomUUID } from 'node:crypto'
import type { Values, View } from '../page.js'
import { hidden } from './field.js'
import { html, type Content, type Html } from './html.js'

export type Tone = 'main' | 'quiet' | 'danger'

export interface FormOptions {
  button: Content
  tone?: Tone
  /** Posted with the form. */
  values?: Values
  /** Default: the page itself. */
  action?: string
  /** Where "Cancel" leads. */
  cancel?: string | undefined
}

/** Names the account that a form was drawn for. */
export const ACCOUNT_FIELD = 'fpc-account'

/** A random value in each form that may log someone in, by which its second click is known. */
export const FORM_FIELD = 'fpc-form'

/** The server checks every field, so that errors look the same in every browser and are in the page's language. */
export function form (view: View, options: FormOptions, ...content: Content[]): Html {
  const { button, tone = 'main', values = {}, action = view.url, cancel } = options
  const isForAnyone = view.site.pages.get(view.name)?.needs === 'anyone'
  const isForAccount = options.action === undefined && !isForAnyone
  return html`<form method="post" action="${action}" novalidate>
    ${isForAccount && hidden(ACCOUNT_FIELD, view.login?.account.id)}${isForAnyone && hidden(FORM_FIELD, randomUUID())}
    ${Object.entries(values).map(([name, value]) => hidden(name, value))}${content}
    <div class="fpc-actions">
      <button class="fpc-button fpc-${tone}">${button}</button>
      ${cancel !== undefined && html`<a href="${cancel}">${view.t('form.cancel')}</a>`}
    </div>
  </form>`
}

export function buttonLink (url: string, label: Content, tone: Tone = 'quiet'): Html {
  return html`<a class="fpc-button fpc-${tone}" href="${url}">${label}</a>`
}

/** Nothing, if the page is off. */
export function pageButton (view: View, page: string, label: Content, values?: Values): Content {
  return view.isOn(page) && buttonLink(view.urlOf(page, values), label)
}

/** A line with a link to another page. Nothing, if that page is off. */
export function pageLink (view: View, page: string, label: string, values?: Values): Content {
  return view.isOn(page) && html`<p class="fpc-link"><a href="${view.urlOf(page, values)}">${label}</a></p>`
}

/** A short label that screen readers hear with what it is about. */
export function about (label: string, subject: string): Html {
  return html`${label}<span class="fpc-unseen">: ${subject}</span>`
}

export function paragraph (text: Content): Html {
  return html`<p>${text}</p>`
}

export function tag (text: string, tone: 'good' | 'bad' | 'plain' = 'plain'): Html {
  return html`<span class="fpc-tag fpc-${tone}">${text}</span>`
}

export interface Row {
  label: Content
  detail?: Content
  action?: Content
}

export function rows (items: readonly (Row | false | undefined)[]): Content {
  const shown = items.filter((item) => item !== false && item !== undefined)
  return shown.length > 0 && html`<ul class="fpc-rows">${shown.map(({ label, detail, action }) => html`<li>
    <div><div class="fpc-label">${label}</div>${detail && html`<div class="fpc-detail">${detail}</div>`}</div>${action}
  </li>`)}</ul>`
}

/** Nothing, if it has no content. */
export function section (heading: string, ...content: Content[]): Content {
  return String(html`${content}`) !== '' && html`<section class="fpc-section"><h2>${heading}</h2>${content}</section>`
}

/** Joins facts into one line. */
export function facts (...items: Content[]): Html {
  return html`${items.filter(Boolean).map((item, index) => [index > 0 && ' · ', item])}`
}

/** What features and extensions add to a built-in page. */
export async function addedSections (view: View, place: 'login' | 'account' | 'adminAccount'): Promise<Content[]> {
  const added: Content[] = []
  // In turn, since two calls of routes cannot share the request.
  for (const { sections } of view.site.sets) added.push(await sections?.[place]?.(view))
  return added
}
