// The pages that mail leads to and from. Opening a link changes nothing, since mail scanners open links too.
import { addForm, fields, form, hidden } from '../views/form.js'
import { html } from '../views/html.js'
import { logInWith } from './login.js'
import type { Pages } from './pages.js'

const checkYourMail = (email: string) => html`<p role="status">If all is well, a message is on its way to <strong>${email}</strong>.</p>
  <p><a class="button" href="/outbox">Open the outbox</a></p>`

export const signUpPages: Pages = async (app, options) => {
  const { accounts } = options

  addForm(app, '/sign-up', {
    title: 'Sign up',
    view: (state) => html`${form(fields(state, 'email', 'firstPassword'), 'Sign up')}
      <p>Have an account? <a href="/login">Log in</a>, or <a href="/resend-confirmation">get the confirmation again</a>.</p>`,
    submit: (values, request) => accounts.register(values, request).then(() => checkYourMail(values.email))
  })

  addForm(app, '/resend-confirmation', {
    title: 'Get the confirmation again',
    view: (state) => form(fields(state, 'email'), 'Send the link'),
    submit: (values, request) => accounts.resendConfirmation(values, request).then(() => checkYourMail(values.email))
  })

  addForm(app, '/confirm-email', {
    title: 'Confirm your address',
    view: (state) => html`${form(html`${fields(state, 'confirmPassword')}${hidden('token', state.values.token)}`, 'Confirm and log in')}
      <p><a href="/resend-confirmation">Get a new link</a></p>`,
    // Anyone can sign up with this address. Left blank, the password would stay the one that they chose.
    submit: async ({ password }, request, reply) => password === ''
      ? { code: 'FPC_WEAK_PASSWORD', message: 'Type a password.' }
      : logInWith('confirm-email', options, request, reply)
  })

  addForm(app, '/confirm-email-change', {
    title: 'Confirm your new address',
    view: (state) => form(html`${fields(state)}${hidden('token', state.values.token)}`, 'Confirm'),
    submit: (values, request) => accounts.confirmEmailChange(values, request).then(() => '/account')
  })

  addForm(app, '/forgot-password', {
    title: 'Forgot your password?',
    view: (state) => form(fields(state, 'email'), 'Send a link'),
    submit: (values, request) => accounts.requestPasswordReset(values, request).then(() => checkYourMail(values.email))
  })

  addForm(app, '/reset-password', {
    title: 'Choose a new password',
    view: (state) => html`${form(html`${fields(state, 'resetPassword')}${hidden('token', state.values.token)}`, 'Set the password')}
      <p><a href="/forgot-password">Get a new link</a></p>`,
    async submit (values, request) {
      await accounts.resetPassword(values, request)
      await request.logOut()
      request.flash('notice', 'Your password is set. Log in with it.')
      return '/login'
    }
  })
}
