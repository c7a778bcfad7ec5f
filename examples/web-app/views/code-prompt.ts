// Asks for a second factor, for a login and for a step-up alike.
import type { Challenge } from 'fastify-passport-control/accounts'
import { fields, hidden, type Form } from './form.js'
import { html, type Html } from './html.js'

export const METHOD_NAMES = { totp: 'Authenticator app', email: 'Code by e-mail', sms: 'Code by SMS', backup: 'Backup code' }

export function codePrompt (form: Form, { challenge, methods }: Pick<Challenge, 'challenge' | 'methods'>): Html {
  const chosen = form.values.method ?? methods[0]
  const sendable = methods.filter((method) => method === 'email' || method === 'sms')
  return html`<form method="post" action="?" novalidate>
      ${hidden('challenge', challenge)}
      <fieldset>
        <legend>Where is your code from?</legend>
        ${methods.map((method) => html`<label class="choice"><input type="radio" name="method" value="${method}" ${method === chosen && 'checked'}> ${METHOD_NAMES[method]}</label>`)}
      </fieldset>
      ${fields(form, 'code')}
      <button>Verify</button>
    </form>
    ${sendable.length > 0 && html`<form method="post" class="row">
      ${hidden('challenge', challenge)}
      ${sendable.map((method) => html`<button class="quiet" name="method" value="${method}">Send a code by ${method === 'sms' ? 'SMS' : 'e-mail'}</button>`)}
    </form>
    <p class="hint">Codes land in the <a href="/outbox" target="_blank">outbox (new tab)</a>.</p>`}`
}
