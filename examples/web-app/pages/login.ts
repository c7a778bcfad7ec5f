import type { FastifyReply, FastifyRequest } from 'fastify'
import { codePrompt } from '../views/code-prompt.js'
import { addForm, fields, form, type Problem } from '../views/form.js'
import { html } from '../views/html.js'
import type { Pages } from './pages.js'

const PROVIDER_PROBLEMS = new Map([
  ['access_denied', 'The login was cancelled.'],
  ['account_blocked', 'This account cannot log in.'],
  ['email_taken', 'That address already has an account. Log in to it, and link the provider from there.'],
  ['identity_taken', 'That identity is linked to another account.']
])

/** Every way in ends here: logged in, asked for a second factor, or told why not. */
export async function logInWith (strategy: string, { accounts, passport }: Parameters<Pages>[1], request: FastifyRequest, reply: FastifyReply): Promise<string | Problem> {
  const result = await passport.authenticateRequest(strategy, request, reply, { session: true, successReturnToOrRedirect: '/account' })
  if (result.ok) return result.redirectUrl!
  if (result.outcome === 'error') throw result.error
  const refusal = accounts.refusalOf(result) ?? { code: 'FPC_FORBIDDEN', message: 'You may not log in.' }
  return refusal.mfaRequired ? '/login/mfa' : refusal
}

export const loginPages: Pages = async (app, options) => {
  const { accounts } = options

  addForm(app, '/login', {
    title: 'Log in',
    view (state) {
      const { error } = state.request.query as { error?: string }
      const problem = state.problem ?? (error ? { code: error, message: PROVIDER_PROBLEMS.get(error) ?? 'The login did not finish. Try again.' } : undefined)
      return html`${form(html`${fields({ ...state, problem }, 'email', 'password')}
          <label class="choice"><input type="checkbox" name="remember" ${'remember' in state.values && 'checked'}> Remember me</label>`, 'Log in')}
        <p class="or">or</p>
        <p><a class="button quiet" href="/auth/local">Continue with the local provider</a></p>
        <p><a href="/forgot-password">Forgot your password?</a></p>`
    },
    submit: (_values, request, reply) => logInWith('password', options, request, reply)
  })

  addForm(app, '/login/mfa', {
    title: 'One more step',
    view (state) {
      const pending = accounts.mfa.pendingChallenge(state.request)
      return html`${pending ? codePrompt(state, pending) : html`<p role="alert">This login has expired.</p>`}<p><a href="/login">Start again</a></p>`
    },
    async submit ({ challenge, method, code }, request, reply) {
      if (code !== undefined) return logInWith('mfa', options, request, reply)
      await accounts.mfa.sendCode({ challenge, method: method as 'email' | 'sms' })
      request.flash('notice', 'A code has been sent.')
      return `/login/mfa?method=${method}`
    }
  })

  app.post('/logout', async (request, reply) => {
    await request.logOut()
    return reply.redirect('/', 303)
  })
}
