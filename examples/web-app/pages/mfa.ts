import type { FastifyRequest } from 'fastify'
import { codePrompt, METHOD_NAMES } from '../views/code-prompt.js'
import { addForm, fields, form, type Form } from '../views/form.js'
import { html, table, type Html } from '../views/html.js'
import { sendPage } from '../views/layout.js'
import { tabs } from './account.js'
import type { Pages } from './pages.js'

const METHODS = ['totp', 'email', 'sms'] as const
const RISKS = {
  totp: false,
  email: 'Whoever can read your mail can also reset your password. An app is safer.',
  sms: 'Texts can be intercepted, and numbers taken over. An app is safer.'
} as const

const showBackupCodes = ({ backupCodes }: { backupCodes: string[] }): Html => html`
  <p role="status">Keep these backup codes somewhere safe. Each works once, they replace any earlier ones, and they are not shown again.</p>
  <ul class="codes">${backupCodes.map((code) => html`<li><code>${code}</code></li>`)}</ul>
  <p><a class="button" href="/account/security">Done</a></p>`

export const mfaPages: Pages = async (app, { accounts, accounts: { mfa }, passport }) => {
  await app.register(passport.protect({ redirectTo: '/login' }))
  const loginOf = (request: FastifyRequest) => accounts.loginOf(request.user)
  const proof = (state: Form, phone = false): Html => fields(state, phone && 'phone', loginOf(state.request).account.hasPassword && 'password')

  app.get('/account/security', async (request, reply) => {
    const { methods, backupCodesLeft } = await mfa.status(loginOf(request).account.id)
    return sendPage(reply, 'Second factors', html`${tabs(request)}
      ${table(['Method', 'State', 'Action'], METHODS.map((method) => {
        const on = methods.find((each) => each.method === method)
        return [METHOD_NAMES[method], on ? html`<span class="tag good">On</span> ${on.contact}` : 'Off',
          html`<a href="/account/security/${method}${on && '/off'}">${on ? 'Turn off' : 'Set up'}<span class="unseen"> ${METHOD_NAMES[method]}</span></a>`]
      }))}
      ${methods.length > 0 && html`<p>${backupCodesLeft} backup codes are left. <a href="/account/security/backup-codes">Make new ones</a></p>`}`, 'wide')
  })

  for (const method of METHODS) {
    const url = `/account/security/${method}`
    const confirmForm = (state: Form): Html => form(fields(state, 'code'), 'Turn on', `${url}/confirm`)

    addForm(app, url, {
      title: METHOD_NAMES[method],
      view: (state) => html`${RISKS[method] && html`<p>${RISKS[method]}</p>`}${form(proof(state, method === 'sms'), 'Continue')}`,
      async submit (values, request) {
        if (method !== 'totp') {
          await (method === 'sms' ? mfa.setUpSms(loginOf(request), values) : mfa.setUpEmail(loginOf(request), values))
          return `${url}/confirm`
        }
        const { qrSvg, secret } = await mfa.setUpTotp(loginOf(request), values)
        return html`<p>Scan this with your app, or type the key. Then give the code that the app shows.</p>
          <img class="qr" alt="QR code of the key" src="data:image/svg+xml,${encodeURIComponent(qrSvg)}">
          <p><code id="totp-key">${secret.replace(/.{4}(?=.)/g, '$& ')}</code></p>
          ${confirmForm({ request, values: {} })}`
      }
    })

    addForm(app, `${url}/confirm`, {
      title: METHOD_NAMES[method],
      view: (state) => html`${method !== 'totp' && html`<p>Your code is in the <a href="/outbox" target="_blank">outbox (new tab)</a>.</p>`}
        ${confirmForm(state)}<p><a href="${url}">Start again</a></p>`,
      submit: ({ code }, request) => mfa.confirm(loginOf(request), { method, code }).then(showBackupCodes)
    })

    addForm(app, `${url}/off`, {
      title: `${METHOD_NAMES[method]}: turn off`,
      view: (state) => form(proof(state), 'Turn off'),
      submit: ({ password }, request) => mfa.disable(loginOf(request), { method, password }).then(() => '/account/security')
    })
  }

  addForm(app, '/account/security/backup-codes', {
    title: 'New backup codes',
    view: (state) => form(proof(state), 'Make new codes'),
    submit: (values, request) => mfa.renewBackupCodes(loginOf(request), values).then(showBackupCodes)
  })

  // A sensitive change comes here when the last second factor is more than five minutes old.
  addForm(app, '/account/step-up', {
    title: 'Confirm that it is you',
    view (state) {
      const pending = mfa.pendingChallenge(state.request)
      return pending === undefined || state.problem?.code === 'FPC_INVALID_CHALLENGE'
        ? form(html`${fields(state)}<p>This change needs a second factor.</p>`, 'Continue')
        : codePrompt(state, pending)
    },
    async submit ({ challenge, method, code }, request) {
      if (code !== undefined) {
        // A step-up drops the session's data.
        const next = request.session.get('stepUpFor') ?? '/account'
        await mfa.stepUp(loginOf(request), { challenge, method: method as keyof typeof METHOD_NAMES, code })
        request.flash('notice', 'Thank you. You can make your change now.')
        return next
      }
      if (method === undefined) return mfa.startStepUp(loginOf(request)).then(() => '/account/step-up')
      await mfa.sendCode({ challenge, method: method as 'email' | 'sms' })
      return `/account/step-up?method=${method}`
    }
  })
}
