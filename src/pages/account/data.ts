// Gives a user their data, and deletes it.
import { sharedWithPages } from '../../oauth/for-pages.js'
import { proofField } from '../html/common-fields.js'
import { form, paragraph } from '../html/parts.js'
import type { Page } from '../page.js'
import { codeOf, ignoring } from '../serving/interruptions.js'
import { namingAccount } from './naming.js'

const exportPage: Page = {
  path: '/account/export',
  needs: 'proof',
  parent: 'account',
  routes: ['exportAccount', 'verifyPassword'],
  leadsTo: ['exportFile'],
  show: (view) => ({
    title: view.t('export.title'),
    content: [
      paragraph(view.t('export.lead')),
      form(view, { button: view.t('export.button'), cancel: view.urlOf('account') }, proofField(view))
    ]
  }),
  async submit (view) {
    const { password } = view.values
    if (password !== undefined) await view.call('verifyPassword', { password })
    return { redirectTo: view.urlOf('exportFile') }
  }
}

const exportFile: Page = {
  path: '/account/export/file',
  needs: 'proof',
  parent: 'export',
  async show (view) {
    try {
      const data = await view.call('exportAccount')
      return { file: { name: 'account.json', type: 'application/json', text: JSON.stringify(data, null, 2) } }
    } catch (error) {
      if (codeOf(error) === 'FPC_FRESH_LOGIN_REQUIRED') return { redirectTo: view.urlOf('export') }
      throw error
    }
  }
}

const deleteAccount: Page = {
  path: '/account/delete',
  needs: 'proof',
  parent: 'account',
  routes: ['deleteAccount'],
  replacesLogin: true,
  show: (view) => ({
    title: view.t('delete.title'),
    content: [
      paragraph(view.t('delete.lead')),
      form(view, { button: view.t('delete.button'), tone: 'danger', cancel: view.urlOf('account') }, proofField(view))
    ]
  }),
  async submit (view) {
    // If the provider's session stayed, the next click on its button would make a new account without a question.
    const atProvider = await sharedWithPages(view.site.passport).findLogoutUrl?.(view.login?.account)
    const result = await view.call('deleteAccount', { password: view.values.password }).catch(ignoring('FPC_UNAUTHORIZED'))
    // As after a double click. Whoever logs in next must not be led to this page.
    if (result === undefined) return { redirectTo: view.urlOf('login') }
    if (atProvider) return { redirectTo: atProvider }
    return { redirectTo: view.site.afterLogout, notice: view.t('delete.done') }
  }
}

export const dataPages = namingAccount({ export: exportPage, exportFile, deleteAccount })
