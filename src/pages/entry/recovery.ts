// The page that a recovery link opens. Opening it changes nothing, since mail scanners open links too.
import { html, type Content } from '../html/html.js'
import { buttonLink, form, pageLink, paragraph } from '../html/parts.js'
import type { Page, Redirect, Shown, View } from '../page.js'
import { codeOf } from '../serving/interruptions.js'
import { logInBy } from './return-to.js'

const tokenOf = ({ query }: View): { token: string } => ({ token: query.token ?? '' })

function deadLink (view: View): Shown | Redirect {
  const { t, login, site } = view
  // There the login page offers a reset, and nobody has to be asked for a new link.
  if (site.description.usesPasswords) return { redirectTo: view.urlOf('login') }
  return {
    title: t('link.invalid.title'),
    statusCode: 400,
    content: [
      paragraph(t('recover.dead-link')),
      login === undefined
        ? pageLink(view, 'login', t('page.to-login'))
        : buttonLink(site.afterLogin, t('form.continue'), 'main')
    ]
  }
}

const recoverAccount: Page = {
  path: '/login/recovery-link',
  needs: 'anyone',
  routes: ['recoverAccount'],
  link: 'recoverAccount',
  async show (view) {
    const { t } = view
    const link = await view.accounts.inspectRecoveryLink(tokenOf(view))
    if (link === null) return deadLink(view)
    return {
      title: t('recover.title'),
      content: [paragraph(t('recover.lead', link)), form(view, { button: t('login.button') })]
    }
  },
  async submit (view) {
    if (await view.accounts.inspectRecoveryLink(tokenOf(view)) === null) return { redirectTo: view.url }
    // The account's page is where a way in is added.
    const returnTo = view.isOn('account') ? view.urlOf('account') : undefined
    try {
      return await logInBy(view, 'recoverAccount', tokenOf(view), returnTo)
    } catch (error) {
      if (codeOf(error) !== 'FPC_INVALID_TOKEN') throw error
      return { redirectTo: view.url }
    }
  }
}

/** For the account's page, for as long as a logout would shut this user out. */
export async function warnOfNoWayIn (view: View): Promise<Content> {
  const { method, account } = view.login!
  if (method !== 'recover-account') return undefined
  const waysIn = await view.accounts.admin.listWaysIn(account.id)
  return waysIn.every(({ type }) => type === 'second-factor' || type === 'key') &&
    html`<p><strong>${view.t('recover.next')}</strong></p>`
}

export const recoveryPages = { recoverAccount }
