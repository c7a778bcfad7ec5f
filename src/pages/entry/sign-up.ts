// The pages that ask for a mail. Each answers the same whether or not the address has an account.
import { attributeFields } from '../attributes/fields.js'
import { listSignUpAttributes } from '../attributes/schema.js'
import { readNewAttributes } from '../attributes/values.js'
import { emailField, newPasswordField } from '../html/common-fields.js'
import { field } from '../html/field.js'
import type { Content } from '../html/html.js'
import { form, pageLink, paragraph } from '../html/parts.js'
import type { Page, View } from '../page.js'
import { codeOf, HookReplied } from '../serving/interruptions.js'
import { describeError, statusOf } from '../serving/problems.js'
import { awaitMail, findAwaitedMail, type AwaitedMail } from './awaited-mail.js'
import { providerButtons } from './login.js'
import { askedFor, carryTarget, logInBy } from './return-to.js'
import { keepTicket } from './tickets.js'
import { findTypedAddress } from './typed-address.js'

const ROUTES = { confirmation: 'resendConfirmation', reset: 'requestPasswordReset' }

const signUp: Page = {
  path: '/sign-up',
  needs: 'anyone',
  routes: ['register'],
  leadsTo: ['checkMail'],
  show: (view) => ({
    title: view.t('sign-up.title'),
    content: [
      form(view, { button: view.t('sign-up.button') },
        attributeFields(view, listSignUpAttributes(view.site).filter(({ kind }) => kind !== 'flag')),
        emailField(view),
        newPasswordField(view, 'password', view.t('form.password')),
        attributeFields(view, listSignUpAttributes(view.site).filter(({ kind }) => kind === 'flag'))),
      providerButtons(view, true),
      pageLink(view, 'login', view.t('sign-up.log-in'), { returnTo: askedFor(view) })
    ]
  }),
  async submit (view) {
    const { site, values: { email = '', password = '' } } = view
    const attributes = readNewAttributes(view, listSignUpAttributes(site))
    const result = await view.call('register', { email, password, signUpTicket: true, ...attributes })
    keepTicket(view, result?.signUpTicket)
    const awaiting = awaitMail(view, { kind: 'confirmation', email: email.trim() })
    if (site.description.requireConfirmedEmail || !site.routes.isOn('login')) return awaiting
    // The account is made by now, so a refused login, as when it awaits approval, must not ask for the form again.
    return logInBy(view, 'login', { email, password }).catch((error) => {
      if (error instanceof HookReplied || statusOf(error) >= 500) throw error
      return codeOf(error) === 'FPC_INVALID_CREDENTIALS' ? awaiting : { ...awaiting, problems: [{ text: describeError(view, error) }] }
    })
  }
}

function addressField (view: View): Content {
  const [label, value] = [view.t('form.email'), findTypedAddress(view)]
  return field(view, { name: 'email', label, inputmode: 'email', autocomplete: 'username', value })
}

function askForMail (kind: AwaitedMail['kind'], path: string, texts: string): Page {
  return {
    path,
    needs: 'anyone',
    routes: [ROUTES[kind]],
    leadsTo: ['checkMail'],
    show: (view) => ({
      title: view.t(`${texts}.title`),
      content: [
        paragraph(view.t(`${texts}.lead`)),
        form(view, { button: view.t('form.send-link') }, addressField(view)),
        pageLink(view, 'login', view.t('page.to-login'), { returnTo: askedFor(view) })
      ]
    }),
    async submit (view) {
      const { email = '' } = view.values
      await view.call(ROUTES[kind], { email })
      return awaitMail(view, { kind, email: email.trim() })
    }
  }
}

const checkMail: Page = {
  path: '/check-mail',
  needs: 'anyone',
  show (view) {
    const { t, site } = view
    const mail = findAwaitedMail(view)
    if (mail === undefined) return { redirectTo: view.urlOf('login') }
    const { kind, email, returnTo } = mail
    return {
      title: t('check-mail.title'),
      content: [
        paragraph(t(`check-mail.${kind}`, { email })),
        paragraph(t('check-mail.hint')),
        site.routes.isOn(ROUTES[kind]) && form(view, { button: t('check-mail.again'), tone: 'quiet' }),
        pageLink(view, kind === 'reset' ? 'forgotPassword' : 'signUp', t('check-mail.other-address'), { returnTo }),
        pageLink(view, 'login', t('page.to-login'), { returnTo })
      ]
    }
  },
  async submit (view) {
    const mail = findAwaitedMail(view)
    if (mail === undefined) return { redirectTo: view.urlOf('login') }
    carryTarget(view, mail.returnTo)
    await view.call(ROUTES[mail.kind], { email: mail.email })
    return awaitMail(view, mail, view.t('check-mail.sent-again'))
  }
}

export const signUpPages = {
  signUp,
  forgotPassword: askForMail('reset', '/forgot-password', 'forgot'),
  resendConfirmation: askForMail('confirmation', '/resend-confirmation', 'resend'),
  checkMail
}
