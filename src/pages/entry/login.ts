import { hasReplyBegun } from '../../core/fastify/reply-state.js'
import { sharedWithPages } from '../../oauth/for-pages.js'
import { admits, isBound } from '../../shared/detour.js'
import { nameOf } from '../account/naming.js'
import { currentPasswordField, emailField } from '../html/common-fields.js'
import { field } from '../html/field.js'
import { html, type Content } from '../html/html.js'
import { providerName } from '../html/names.js'
import { addedSections, buttonLink, form, pageLink, paragraph } from '../html/parts.js'
import type { Page, Redirect, Shown, View } from '../page.js'
import { fillPath } from '../paths.js'
import { askedFor, logInBy, urlWithReturnTo } from './return-to.js'
import { keepTypedAddress } from './typed-address.js'

const login: Page = {
  path: '/login',
  needs: 'anyone',
  leadsTo: ['secondFactor'],
  async show (view) {
    const { t, query, site } = view
    if (query.link !== undefined && view.login !== undefined && view.isOn('account')) return afterFailedLink(view)
    const returnTo = askedFor(view)
    const isAgain = isLoginAgain(view)
    const isLoggedIn = view.login !== undefined && !isAgain && view.values.email === undefined
    if (isLoggedIn) return alreadyLoggedIn(view)

    const action = urlWithReturnTo(view, 'login', { again: query.again })
    const hasPasswords = site.routes.isOn('login')
    return {
      title: t('login.title'),
      content: [
        providerFailure(view),
        isAgain && explainAgain(view),
        hasPasswords && form(view, { button: t('login.button'), action },
          emailField(view),
          currentPasswordField(view),
          field(view, { name: 'remember', label: t('login.remember'), type: 'checkbox' })),
        providerButtons(view, hasPasswords),
        await addedSections(view, 'login'),
        pageLink(view, 'forgotPassword', t('login.forgot'), { returnTo }),
        !isAgain && view.problems.length > 0 && pageLink(view, 'resendConfirmation', t('login.resend'), { returnTo }),
        isAgain ? switchLink(view) : pageLink(view, 'signUp', t('login.sign-up'), { returnTo })
      ]
    }
  },
  async submit (view) {
    const { email = '', password = '', remember } = view.values
    try {
      for (const [name, value] of Object.entries({ email, password })) {
        if (value === '') throw view.refuse(name, 'form.required')
      }
      return await logInBy(view, 'login', { email, password, remember: remember === 'on' })
    } catch (error) {
      if (!hasReplyBegun(view.reply)) keepTypedAddress(view, email)
      throw error
    }
  }
}

const isLoginAgain = (view: View): boolean => view.query.again !== undefined || isBound(askedFor(view))

function explainAgain (view: View): Content {
  const account = view.login?.account
  const isKnown = account !== undefined && admits(askedFor(view), account.id)
  return paragraph([view.t('login.again'), isKnown && ` ${view.t('login.again.as', { name: nameOf(account) })}`])
}

// The change that was begun is left behind, since it was meant for this account.
function switchLink (view: View): Content {
  return view.login === undefined
    ? pageLink(view, 'login', view.t('login.switch'), { returnTo: view.site.afterLogin })
    : pageLink(view, 'logout', view.t('login.switch.log-out'))
}

function afterFailedLink (view: View): Redirect {
  const account = view.urlOf('account')
  const returnTo = view.returnTo === account ? undefined : view.returnTo
  const text = view.findText(`providers.error.${view.query.error}`) ?? describeFailure(view)
  return { redirectTo: view.urlOf('account', { returnTo }), problems: [{ text }] }
}

// A redirect here would trap the Back button, and could loop with a guard that wants another kind of user.
function alreadyLoggedIn (view: View): Shown {
  const { t, site } = view
  const { email } = view.login!.account
  return {
    title: t('login.done.title'),
    content: [
      providerFailure(view),
      email !== null && paragraph(t('login.done.as', { email })),
      buttonLink(askedFor(view) ?? site.afterLogin, t('form.continue'), 'main'),
      pageLink(view, 'logout', t('logout.button'))
    ]
  }
}

// The code comes from the URL, so it only chooses among our own texts.
function describeFailure (view: View): string {
  return view.findText(`social.error.${view.query.error}`) ?? view.t('social.error')
}

function providerFailure (view: View): Content {
  return view.query.error && html`<p class="fpc-problem" role="alert">${describeFailure(view)}</p>`
}

export function providerButtons (view: View, followsForm: boolean): Content {
  const { providers, pathUnderBaseUrl } = view.site
  const reauthenticate = isLoginAgain(view) ? '1' : undefined
  const buttons = providers.map(({ name, path }) => {
    const label = view.t('social.continue', { provider: providerName(view, name) })
    return buttonLink(fillPath(pathUnderBaseUrl(path), { returnTo: askedFor(view), reauthenticate }), label)
  })
  if (buttons.length === 0) return false
  return [followsForm && html`<p class="fpc-or">${view.t('social.or')}</p>`, html`<div class="fpc-stack">${buttons}</div>`]
}

const logout: Page = {
  path: '/logout',
  needs: 'anyone',
  routes: ['logout'],
  show: (view) => ({
    title: view.t('logout.title'),
    content: form(view, { button: view.t('logout.button'), cancel: view.site.afterLogin })
  }),
  async submit (view) {
    const atProvider = await sharedWithPages(view.site.passport).findLogoutUrl?.(view.login?.account)
    await view.call('logout')
    if (atProvider) return { redirectTo: atProvider }
    return { redirectTo: view.site.afterLogout, notice: view.t('logout.done') }
  }
}

export const loginPages = { login, logout }
