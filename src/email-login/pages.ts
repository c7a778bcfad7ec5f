import type { FeatureTools } from '../accounts/index.js'
import { definePages, html, ui, type Content, type Page, type PageSet, type Redirect, type View } from '../pages/index.js'
import type { EmailLoginMethods } from './attempts.js'
import type { Settings } from './options.js'
import type { Tables } from './tables.js'
import { texts } from './texts.js'

/** What a browser remembers of the mail that it has asked for. */
interface Awaited {
  email: string
  attempt: string
  remember: boolean
  returnTo?: string | undefined
}

const KEPT = 'emailLogin'

const findAwaited = (view: View): Awaited | undefined => view.kept(KEPT)

function addressForm (view: View): Content {
  const { t } = view
  // The login page keeps the address of a refused login.
  const value = view.kept<{ email: string }>('typedAddress')?.email
  return ui.form(view, { button: t('email-login.send'), action: view.urlOf('emailLogin', { returnTo: view.askedFor }) },
    ui.field(view, { name: 'email', label: t('form.email'), inputmode: 'email', autocomplete: 'username', value }),
    ui.field(view, { name: 'remember', label: t('login.remember'), type: 'checkbox' }))
}

function codeField (view: View): Content {
  return ui.field(view, { name: 'code', label: view.t('form.code'), inputmode: 'numeric', autocomplete: 'one-time-code' })
}

function loginSection (view: View): Content {
  if (!view.isOn('emailLogin')) return false
  const content = view.accounts.describe().usesPasswords
    ? ui.pageButton(view, 'emailLogin', view.t('email-login.offer'), { returnTo: view.askedFor })
    : addressForm(view)
  return html`<div class="fpc-more">${content}</div>`
}

/** A second click finds the mail spent. The page then says whether it has logged this browser in. */
async function logIn (view: View, input: object, awaited: Awaited | undefined, isSpent: () => Promise<boolean>): Promise<Redirect> {
  try {
    const returnTo = view.returnTo ?? awaited?.returnTo
    const next = await view.logIn('emailLoginVerify', { ...input, remember: awaited?.remember === true }, returnTo)
    view.keep(KEPT, {}, 0)
    return next
  } catch (error) {
    if (Object(error).code !== 'FPC_INVALID_CREDENTIALS') throw error
    if (await isSpent()) return { redirectTo: view.url }
    throw view.refuse('code', 'email-login.wrong-code')
  }
}

export function createPages (methods: EmailLoginMethods, tools: FeatureTools<Tables>, { signUp, lifetime }: Settings): PageSet {
  async function send (view: View, email: string, remember: boolean, notice?: string): Promise<Redirect> {
    const { attempt } = await view.call('emailLogin', { email })
    const awaited = { email: tools.normalizeEmail(email), attempt, remember }
    // It outlasts the mail, so that the page can still offer a new one.
    if (!view.keep(KEPT, { ...awaited, returnTo: view.askedFor }, 6 * lifetime)) view.keep(KEPT, awaited, 6 * lifetime)
    return { redirectTo: view.urlOf('emailLoginCode', { returnTo: view.askedFor }), notice }
  }

  const emailLogin: Page = {
    path: '/login/email',
    needs: 'anyone',
    routes: ['emailLogin', 'emailLoginVerify'],
    leadsTo: ['emailLoginCode', 'secondFactor'],
    show: (view) => ({
      title: view.t('email-login.title'),
      content: [
        html`<p>${view.t(signUp ? 'email-login.lead-sign-up' : 'email-login.lead')}</p>`,
        addressForm(view),
        ui.pageLink(view, 'login', view.t('page.to-login'), { returnTo: view.askedFor })
      ]
    }),
    submit: (view) => send(view, view.values.email ?? '', view.values.remember === 'on')
  }

  const emailLoginCode: Page = {
    path: '/login/email/code',
    needs: 'anyone',
    parent: 'emailLogin',
    show (view) {
      const { t } = view
      const awaited = findAwaited(view)
      if (awaited === undefined) return { redirectTo: view.urlOf('login', { returnTo: view.askedFor }) }
      // In the forms, since another tab may ask for a mail to another address.
      const { email, attempt } = awaited
      return {
        title: t('check-mail.title'),
        content: [
          html`<p>${t(signUp ? 'email-login.sent' : 'email-login.sent-if-known', { email })}</p>`,
          ui.form(view, { button: t('login.button'), values: { attempt: view.values.attempt ?? attempt } }, codeField(view)),
          ui.form(view, { button: t('check-mail.again'), tone: 'quiet', values: { again: email } }),
          ui.pageLink(view, 'emailLogin', t('check-mail.other-address'), { returnTo: view.askedFor })
        ]
      }
    },
    submit (view) {
      const { again, attempt = '', code = '' } = view.values
      const awaited = findAwaited(view)
      if (again !== undefined) return send(view, again, awaited?.remember === true, view.t('email-login.sent-again'))
      if (code.trim() === '') throw view.refuse('code', 'form.required')
      return logIn(view, { attempt, code }, awaited, async () => awaited === undefined)
    }
  }

  const inspect = (view: View): ReturnType<EmailLoginMethods['inspect']> => methods.inspect({ token: view.query.token ?? '' })

  // Mail scanners open links, and some press buttons. So a browser that did not ask for the mail must also type its code.
  const emailLoginLink: Page = {
    path: '/login/email/link',
    needs: 'anyone',
    routes: ['emailLoginVerify'],
    leadsTo: ['secondFactor'],
    link: 'emailLogin',
    async show (view) {
      const { t } = view
      const link = await inspect(view)
      if (link === null) return deadLink(view)
      const awaited = findAwaited(view)
      const isOwn = awaited?.email === link.email
      const action = view.urlOf('emailLoginLink', { ...view.query, returnTo: view.returnTo ?? (isOwn ? awaited.returnTo : undefined) })
      return {
        title: t('login.title'),
        content: [
          html`<p>${t('email-login.as', link)}</p>`,
          !isOwn && html`<p>${t('email-login.other-browser')}</p>`,
          ui.form(view, { button: t('login.button'), action }, !isOwn && codeField(view))
        ]
      }
    },
    async submit (view) {
      const [link, awaited, code = ''] = [await inspect(view), findAwaited(view), view.values.code?.trim()]
      if (link === null) return { redirectTo: view.url }
      const isOwn = awaited?.email === link.email
      if (!isOwn && code === '') throw view.refuse('code', 'form.required')
      return logIn(view, { token: view.query.token, code }, isOwn ? awaited : undefined, async () => await inspect(view) === null)
    }
  }

  return definePages({ texts, pages: { emailLogin, emailLoginCode, emailLoginLink }, sections: { login: loginSection } })
}

function deadLink (view: View): ReturnType<Page['show']> {
  const { t, login } = view
  const returnTo = view.returnTo ?? findAwaited(view)?.returnTo
  const isLoggedIn = login !== undefined && login.account.email !== null
  return {
    title: t(isLoggedIn ? 'login.done.title' : 'link.invalid.title'),
    statusCode: isLoggedIn ? 200 : 400,
    content: [
      html`<p>${isLoggedIn && `${t('login.done.as', { email: login.account.email! })} `}${t('email-login.dead-link')}</p>`,
      isLoggedIn && ui.pageButton(view, 'account', t('page.to-account')),
      ui.pageLink(view, 'emailLogin', t('link.new'), { returnTo })
    ]
  }
}
