// The forms that change a user's attributes, address and password.
import { attributeFields } from '../attributes/fields.js'
import { attributesOf, listOwnAttributes } from '../attributes/schema.js'
import { readAttributes } from '../attributes/values.js'
import { emailField, newPasswordField, proofField } from '../html/common-fields.js'
import { form, paragraph } from '../html/parts.js'
import type { Page } from '../page.js'
import { backToAccount } from './back.js'
import { namingAccount } from './naming.js'

const profile: Page = {
  path: '/account/profile',
  needs: 'user',
  parent: 'account',
  routes: ['setAttributes'],
  show: (view) => ({
    title: view.t('profile.title'),
    content: form(view, { button: view.t('form.save'), cancel: view.returnTo ?? view.urlOf('account') },
      attributeFields(view, listOwnAttributes(view.site), attributesOf(view.login!.account)))
  }),
  async submit (view) {
    await view.call('setAttributes', { attributes: readAttributes(view, listOwnAttributes(view.site)) })
    return { redirectTo: view.returnTo ?? view.urlOf('account'), notice: view.t('profile.saved') }
  }
}

const changeEmail: Page = {
  path: '/account/email',
  needs: 'proof',
  parent: 'account',
  routes: ['changeEmail'],
  show: (view) => ({
    title: view.t('email.title'),
    content: [
      paragraph(view.t('email.lead')),
      form(view, { button: view.t('form.send-link'), cancel: view.urlOf('account') },
        emailField(view, view.t('form.new-email'), 'email'),
        proofField(view))
    ]
  }),
  async submit (view) {
    const { email = '', password } = view.values
    await view.call('changeEmail', { email, password })
    return backToAccount(view, 'email.sent', { email: email.trim() })
  }
}

const changePassword: Page = {
  path: '/account/password',
  needs: 'proof',
  parent: 'account',
  routes: ['changePassword'],
  replacesLogin: true,
  show: (view) => ({
    title: view.t('password.title'),
    content: [
      paragraph(view.t('password.lead')),
      form(view, { button: view.t('password.button'), cancel: view.urlOf('account') },
        proofField(view, 'currentPassword'),
        newPasswordField(view, 'newPassword', view.t('form.new-password')))
    ]
  }),
  async submit (view) {
    const { currentPassword, newPassword = '' } = view.values
    await view.call('changePassword', { currentPassword, newPassword })
    return backToAccount(view, 'password.done')
  }
}

const removePassword: Page = {
  path: '/account/password/remove',
  needs: 'proof',
  parent: 'account',
  routes: ['removePassword'],
  show: (view) => !view.login!.account.hasPassword
    ? backToAccount(view)
    : {
        title: view.t('password.remove.title'),
        content: [
          paragraph(view.t('password.remove.lead')),
          form(view, { button: view.t('password.remove.title'), tone: 'danger', cancel: view.urlOf('account') }, proofField(view))
        ]
      },
  async submit (view) {
    await view.call('removePassword', { password: view.values.password })
    return backToAccount(view, 'password.removed')
  }
}

export const changePages = namingAccount({ profile, changeEmail, changePassword, removePassword })
