// A page with a form: it shows, submits, and on a refusal shows again with the message beside its field.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { html, type Html } from './html.js'
import { sendPage } from './layout.js'

export type Values = Record<'email' | 'password' | 'token' | 'code' | 'challenge' | 'method' | 'phone' | 'currentPassword' | 'newPassword', string>

/** The library's errors and refusals both have these. */
export interface Problem {
  code: string
  message: string
}

export interface Form {
  request: FastifyRequest
  values: Partial<Values>
  problem?: Problem | undefined
}

interface Field {
  name: keyof Values
  label: string
  type?: 'text' | 'email' | 'password' | 'tel'
  autocomplete: string
  hint?: string
  /** The codes of the problems that belong beside it. */
  codes: readonly string[]
}

const EMAIL = { name: 'email', label: 'E-mail address', type: 'email', autocomplete: 'username', codes: ['FPC_INVALID_EMAIL'] } as const
const CURRENT = { label: 'Password', type: 'password', autocomplete: 'current-password', codes: ['FPC_INVALID_CREDENTIALS', 'FPC_WRONG_PASSWORD'] } as const
const NEW = { type: 'password', autocomplete: 'new-password', hint: 'At least 8 characters. A few words work well.', codes: ['FPC_WEAK_PASSWORD'] } as const

const FIELDS = {
  email: EMAIL,
  newEmail: { ...EMAIL, label: 'New e-mail address', autocomplete: 'email' },
  password: { ...CURRENT, name: 'password' },
  currentPassword: { ...CURRENT, name: 'currentPassword', label: 'Current password' },
  firstPassword: { ...NEW, name: 'password', label: 'Password' },
  confirmPassword: { ...NEW, name: 'password', label: 'Password', hint: 'The one that you signed up with, or a new one.' },
  resetPassword: { ...NEW, name: 'password', label: 'New password' },
  newPassword: { ...NEW, name: 'newPassword', label: 'New password' },
  code: { name: 'code', label: 'Code', autocomplete: 'one-time-code', codes: ['FPC_INVALID_CODE', 'FPC_WRONG_CODE'] },
  phone: { name: 'phone', label: 'Phone number', type: 'tel', autocomplete: 'tel', hint: 'With its country code, as in +1 415 555 0123.', codes: ['FPC_INVALID_PHONE'] }
} satisfies Record<string, Field>

export function fields (form: Form, ...names: (keyof typeof FIELDS | false)[]): Html {
  const shown: Field[] = names.filter((name) => name !== false).map((name) => FIELDS[name])
  const faulty = shown.find(({ codes }) => codes.includes(form.problem?.code ?? ''))
  return html`${form.problem && !faulty && html`<p class="problem" role="alert">${form.problem.message}</p>`}
    ${shown.map((field) => input(field, form, field === faulty))}`
}

function input ({ name, label, type = 'text', autocomplete, hint }: Field, { values, problem }: Form, isFaulty: boolean): Html {
  const note = isFaulty ? problem!.message : hint
  return html`<div class="field">
    <label for="${name}">${label}</label>
    <input id="${name}" name="${name}" type="${type}" autocomplete="${autocomplete}" autocapitalize="none" spellcheck="false" required
      ${(type === 'email' || type === 'tel') && html`value="${values[name]}"`}
      ${note && html`aria-describedby="${name}-note"`} ${isFaulty && html`aria-invalid="true" autofocus`}>
    ${note && html`<p id="${name}-note" class="${isFaulty ? 'error' : 'hint'}">${note}</p>`}
  </div>`
}

// The server checks everything, and accepts addresses that a browser's own check would not.
// The action "?" is this page without its fragment, which would keep a faulty field from getting the focus.
export function form (content: Html, button: string, action = '?'): Html {
  return html`<form method="post" action="${action}" novalidate>${content}<button>${button}</button></form>`
}

export function hidden (name: string, value: string | undefined): Html {
  return html`<input type="hidden" name="${name}" value="${value}">`
}

interface FormPage {
  title: string
  view: (form: Form) => Html | Promise<Html>
  /** Gives a URL to go on to, a page to show, or a problem. */
  submit: (values: Values, request: FastifyRequest, reply: FastifyReply) => Promise<string | Html | Problem>
}

export function addForm (app: FastifyInstance, url: string, { title, view, submit }: FormPage): void {
  app.get<{ Querystring: Partial<Values> }>(url, async (request, reply) => sendPage(reply, title, await view({ request, values: request.query })))

  app.post<{ Body: Values }>(url, { schema: { body: { type: 'object', additionalProperties: { type: 'string' } } } }, async (request, reply) => {
    const outcome = await submit(request.body, request, reply).catch((error): Problem => {
      if (!(error.statusCode < 500)) throw error
      return error
    })
    if (typeof outcome === 'string') return reply.redirect(outcome, 303)
    if (!('code' in outcome)) return sendPage(reply, title, outcome)
    if (outcome.code === 'FPC_SECOND_FACTOR_REQUIRED') {
      request.session.set('stepUpFor', url)
      return reply.redirect('/account/step-up', 303)
    }
    reply.code(outcome.code === 'FPC_RATE_LIMITED' ? 429 : 400)
    return sendPage(reply, title, await view({ request, values: request.body, problem: outcome }))
  })
}

declare module '@fastify/secure-session' {
  interface SessionData {
    /** The form to go back to after a step-up. */
    stepUpFor: string
  }
}
