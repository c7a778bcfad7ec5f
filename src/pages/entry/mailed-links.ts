// The pages that mailed links open. Opening one changes nothing, since mail scanners open links too.
import { admits } from '../../shared/detour.js'
import { attributesOf, listOwnAttributes } from '../attributes/schema.js'
import { newPasswordField, usernameHint } from '../html/common-fields.js'
import { field } from '../html/field.js'
import { buttonLink, form, pageButton, pageLink, paragraph } from '../html/parts.js'
import type { Page, Redirect, Shown, View } from '../page.js'
import { codeOf, ignoring } from '../serving/interruptions.js'
import { describeError } from '../serving/problems.js'
import { findAwaitedMail, forgetAwaitedMail } from './awaited-mail.js'
import { askedFor, logInBy } from './return-to.js'
import { findTicket } from './tickets.js'

type Kind = 'confirm-email' | 'reset-password' | 'change-email'

const RETYPING_SECONDS = 600
const DEAD_LINK = ['FPC_INVALID_TOKEN', 'FPC_ALREADY_CONFIRMED']

function inspect (view: View, kind: Kind): ReturnType<View['accounts']['inspectLink']> {
  return view.accounts.inspectLink({ kind, token: view.query.token ?? '' })
}

/** The link's own comes first, since this browser may have asked for another mail since. */
function targetOf (view: View): string | undefined {
  const awaited = findAwaitedMail(view)?.returnTo
  // One that is bound to an account is not for whoever uses this browser after a logout.
  return view.returnTo ?? (admits(awaited, view.login?.account.id) ? awaited : undefined) ?? askedFor(view)
}

/** `renewal` is the page that sends a new link. */
function deadLink (view: View, kind: Kind, state: 'used' | 'invalid', renewal: string): Shown {
  const { t, site, login } = view
  const returnTo = targetOf(view)
  if (state === 'invalid') {
    return {
      title: t('link.invalid.title'),
      statusCode: 400,
      content: [
        paragraph(t('link.invalid')),
        pageButton(view, renewal, t('link.new'), { returnTo }),
        pageLink(view, 'login', t('page.to-login'), { returnTo })
      ]
    }
  }
  return {
    title: t(`${kind}.used.title`),
    content: [
      paragraph(t(`${kind}.used`)),
      login === undefined
        ? [
            buttonLink(view.urlOf('login', { returnTo }), t('login.button'), 'main'),
            pageLink(view, 'forgotPassword', t('login.forgot'), { returnTo })
          ]
        : buttonLink(returnTo ?? site.afterLogin, t('form.continue'), 'main')
    ]
  }
}

const confirmEmail: Page = {
  path: '/confirm-email',
  needs: 'anyone',
  routes: ['confirmEmail'],
  async show (view) {
    const { t } = view
    const link = await inspect(view, 'confirm-email')
    if (link.state !== 'valid') return deadLink(view, 'confirm-email', link.state, 'resendConfirmation')
    const asksForPassword = view.site.description.usesPasswords && await findTicket(view, view.query.token!) === undefined
    const password = { name: 'password', label: t('form.password'), type: 'password', autocomplete: 'current-password' }
    return {
      title: t('confirm-email.title'),
      content: [
        paragraph(t('confirm-email.lead', { email: link.email })),
        asksForPassword && paragraph(t('confirm-email.why-password')),
        form(view, { button: t('confirm-email.button') },
          asksForPassword && [usernameHint(link.email), field(view, { ...password, hint: t('confirm-email.password-hint') })])
      ]
    }
  },
  async submit (view) {
    const { query: { token }, values: { password } } = view
    const link = await inspect(view, 'confirm-email')
    if (link.state !== 'valid') return { redirectTo: view.url }
    // Anyone can sign up with this address. Without either, the password would stay the one that they chose.
    const signUpTicket = password ? undefined : await findTicket(view, token!)
    if (signUpTicket === undefined && view.site.description.usesPasswords) await requireIntendedPassword(view, token!, password)
    const proof = password ? { password } : { signUpTicket }
    const next = await confirm(view, { token, ...proof }, targetOf(view))
    forgetAwaitedMail(view)
    return next
  }
}

/** A password other than that of the sign-up takes its place, so it must be typed twice. A slip would lock its user out. */
async function requireIntendedPassword (view: View, token: string, password: string | undefined): Promise<void> {
  const { site: { keepsakes, description: { minPasswordLength: minLength } }, request, reply } = view
  if (!password) throw view.refuse('password', 'form.required')
  // The password only seals the cookie, and is not in it.
  const owner = `${token} ${password}`
  if (keepsakes.read(request, 'typed', owner) !== undefined) return
  const link = await view.accounts.inspectLink({ kind: 'confirm-email', token, password })
  if (link.state !== 'valid' || link.passwordFits === true) return
  if ([...password].length < minLength) throw view.refuse('password', 'error.FPC_WEAK_PASSWORD.too-short', { minLength })
  keepsakes.write(reply, 'typed', owner, {}, RETYPING_SECONDS)
  throw view.refuse('password', 'confirm-email.type-again')
}

async function confirm (view: View, input: object, returnTo: string | undefined): Promise<Redirect> {
  const toLogin = { redirectTo: view.urlOf('login', { returnTo }), notice: view.t('confirm-email.done') }
  try {
    if (!view.site.routes.isOn('login')) return await view.call('confirmEmail', input).then(() => toLogin)
    const next = await logInBy(view, 'confirmEmail', { ...input, login: true }, returnTo)
    if (view.login === undefined) return view.accounts.mfa.pendingChallenge(view.request) === undefined ? toLogin : next
    if (!lacksAttributes(view)) return next
    return { redirectTo: view.urlOf('profile', { returnTo: next.redirectTo }), notice: view.t('profile.missing') }
  } catch (error) {
    if (DEAD_LINK.includes(codeOf(error)!)) return { redirectTo: view.url }
    // The link is spent by then, as when an account awaits approval.
    const isBarred = ['FPC_ACCOUNT_BLOCKED', 'FPC_FORBIDDEN'].includes(codeOf(error)!)
    if (isBarred) return { ...toLogin, problems: [{ text: describeError(view, error) }] }
    throw error
  }
}

// They go when another password is chosen, since they may have been a stranger's.
function lacksAttributes (view: View): boolean {
  const stored = attributesOf(view.login!.account)
  return view.isOn('profile') && listOwnAttributes(view.site).some(({ name, isRequired }) => isRequired && stored[name] === undefined)
}

const resetPassword: Page = {
  path: '/reset-password',
  needs: 'anyone',
  routes: ['resetPassword'],
  async show (view) {
    const { t } = view
    const link = await inspect(view, 'reset-password')
    if (link.state !== 'valid') return deadLink(view, 'reset-password', link.state, 'forgotPassword')
    return {
      title: t('reset-password.title'),
      content: [
        paragraph(t('reset-password.lead', { email: link.email })),
        form(view, { button: t('password.button') }, usernameHint(link.email), newPasswordField(view, 'password', t('form.new-password')))
      ]
    }
  },
  async submit (view) {
    const link = await inspect(view, 'reset-password')
    const input = { token: view.query.token, password: view.values.password ?? '' }
    if (link.state !== 'valid' || await view.call('resetPassword', input).catch(ignoring(...DEAD_LINK)) === undefined) {
      return { redirectTo: view.url }
    }
    const returnTo = targetOf(view)
    forgetAwaitedMail(view)
    return { redirectTo: view.urlOf('login', { returnTo }), notice: view.t('reset-password.done'), values: { email: link.email } }
  }
}

const confirmEmailChange: Page = {
  path: '/confirm-email-change',
  needs: 'anyone',
  routes: ['confirmEmailChange'],
  async show (view) {
    const { t } = view
    const link = await inspect(view, 'change-email')
    if (link.state !== 'valid') return deadLink(view, 'change-email', link.state, 'changeEmail')
    return {
      title: t('change-email.title'),
      content: [paragraph(t('change-email.lead', { email: link.email })), form(view, { button: t('change-email.button') })]
    }
  },
  async submit (view) {
    const isDone = await view.call('confirmEmailChange', { token: view.query.token ?? '' }).catch(ignoring(...DEAD_LINK)) !== undefined
    if (!isDone) return { redirectTo: view.url }
    const redirectTo = view.urlOf(view.login !== undefined && view.isOn('account') ? 'account' : 'login')
    return { redirectTo, notice: view.t('change-email.done') }
  }
}

export const mailedLinkPages: Record<'confirmEmail' | 'resetPassword' | 'confirmEmailChange', Page> = {
  confirmEmail: { ...confirmEmail, link: 'confirmEmail' },
  resetPassword: { ...resetPassword, link: 'resetPassword' },
  confirmEmailChange: { ...confirmEmailChange, link: 'confirmEmailChange' }
}
