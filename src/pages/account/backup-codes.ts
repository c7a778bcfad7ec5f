// Only their hashes are stored, so the browser carries new codes until their user has saved them.
import { findWaitingStep } from '../entry/return-to.js'
import { proofField } from '../html/common-fields.js'
import { html } from '../html/html.js'
import { factorName } from '../html/names.js'
import { form, pageButton, pageLink, paragraph } from '../html/parts.js'
import type { Page, Redirect, Shown, View } from '../page.js'
import { backToAccount } from './back.js'

const NAME = 'codes'
const KEPT_SECONDS = 900

export function showBackupCodes (view: View, codes: string[], notice?: string): Redirect {
  view.site.keepsakes.write(view.reply, NAME, view.login!.id, codes, KEPT_SECONDS)
  return { redirectTo: view.urlOf('backupCodes', { returnTo: view.returnTo }), notice }
}

function listCodes (view: View, codes: string[]): Shown {
  const { t, site } = view
  const title = t('backup.title')
  const file = `data:text/plain;charset=utf-8,${encodeURIComponent([`${title}: ${site.appName}`, '', ...codes, ''].join('\n'))}`
  return {
    title,
    content: html`<p>${t('backup.lead')}</p>
      <ul class="fpc-codes">${codes.map((code) => html`<li><code translate="no">${code}</code></li>`)}</ul>
      <p><a class="fpc-button fpc-quiet" href="${file}" download="backup-codes.txt">${t('backup.download')}</a></p>
      ${form(view, { button: t('backup.saved') })}`
  }
}

const backupCodes: Page = {
  path: '/account/backup-codes',
  needs: 'user',
  parent: 'account',
  show (view) {
    const { t, site } = view
    const title = t('backup.title')
    const codes = site.keepsakes.read<string[]>(view.request, NAME, view.login!.id)
    if (codes === undefined) {
      const { returnTo } = view
      const waysOn = [
        pageButton(view, 'renewBackupCodes', t('backup.renew'), { returnTo }),
        returnTo === undefined
          ? pageLink(view, 'account', t('page.to-account'))
          : html`<p class="fpc-link"><a href="${returnTo}">${t('form.continue')}</a></p>`
      ]
      return { title, content: [paragraph(t('backup.gone')), waysOn] }
    }
    return listCodes(view, codes)
  },
  async submit (view) {
    view.site.keepsakes.clear(view.reply, NAME)
    return backToAccount(view)
  }
}

const renewBackupCodes: Page = {
  path: '/account/backup-codes/new',
  needs: 'proof',
  parent: 'backupCodes',
  routes: ['mfaBackupCodes'],
  show: (view) => ({
    title: view.t('backup.renew'),
    content: [
      paragraph(view.t('backup.renew.lead')),
      form(view, { button: view.t('backup.renew'), cancel: view.urlOf('account') }, proofField(view))
    ]
  }),
  async submit (view) {
    const result = await view.call('mfaBackupCodes', { password: view.values.password })
    return showBackupCodes(view, result.backupCodes)
  }
}

/** For a login that has added its factor and waits for a further step. Its challenge stands in for the login. */
const pendingBackupCodes: Page = {
  path: '/login/backup-codes',
  needs: 'anyone',
  routes: ['mfaEnrolConfirm', 'completeSignUp'],
  parent: 'backupCodes',
  show (view) {
    const challenge = findWaitingStep(view)
    const codes = challenge && view.site.keepsakes.read<string[]>(view.request, NAME, challenge)
    return codes ? listCodes(view, codes) : toNextStep(view)
  },
  async submit (view) {
    view.site.keepsakes.clear(view.reply, NAME)
    return toNextStep(view)
  }
}

const toNextStep = (view: View): Redirect => ({ redirectTo: view.urlOf('completeSignUp', { returnTo: view.askedFor }) })

export const backupCodePages = { backupCodes, pendingBackupCodes, renewBackupCodes }

/** Shows the codes of a factor that a login had to add, on the way to `next`. */
export function afterEnrolment (view: View, method: string, codes: string[], next: Redirect): Redirect {
  if (!view.site.isOn('backupCodes')) return next
  const notice = view.t('factors.added', { factor: factorName(view, method) })
  const challenge = findWaitingStep(view)
  if (challenge !== undefined) {
    if (!view.site.isOn('pendingBackupCodes')) return next
    view.site.keepsakes.write(view.reply, NAME, challenge, codes, KEPT_SECONDS)
    return { redirectTo: view.urlOf('pendingBackupCodes', { returnTo: view.askedFor }), notice }
  }
  return { ...showBackupCodes(view, codes, notice), redirectTo: view.urlOf('backupCodes', { returnTo: next.redirectTo }) }
}
