import { attributesOf, describeValue, labelOf, listOwnAttributes } from '../attributes/schema.js'
import { warnOfNoWayIn } from '../entry/recovery.js'
import type { Content } from '../html/html.js'
import { about, addedSections, buttonLink, pageButton, paragraph, rows, section, tag, type Row } from '../html/parts.js'
import type { Page, View } from '../page.js'
import { factorSection } from './factors.js'
import { providerSection } from './providers.js'

const account: Page = {
  path: '/account',
  needs: 'user',
  tab: 'tab.account',
  show: async (view) => ({
    title: view.t('account.title'),
    content: [
      view.returnTo !== undefined && paragraph(buttonLink(view.returnTo, view.t('form.continue'))),
      await warnOfNoWayIn(view),
      profileSection(view),
      await loginSection(view),
      await factorSection(view),
      await providerSection(view),
      await addedSections(view, 'account'),
      dataSection(view)
    ]
  })
}

// What only administrators write may be meant for them alone to see, so it is not listed.
function profileSection (view: View): Content {
  const stored = attributesOf(view.login!.account)
  const attributes = listOwnAttributes(view.site)
  return attributes.length > 0 && section(view.t('profile.heading'),
    rows(attributes.map((attribute) => ({
      label: labelOf(view, attribute),
      detail: describeValue(view, attribute, stored[attribute.name])
    }))),
    pageButton(view, 'profile', view.t('profile.title')))
}

async function loginSection (view: View): Promise<Content> {
  const { t } = view
  const { id, email, emailVerified, hasPassword } = view.login!.account
  const waysIn = hasPassword ? await view.accounts.admin.listWaysIn(id) : []
  const canDropPassword = waysIn.some(({ type }) => type === 'credential' || type === 'provider')
  const change = (isSet: boolean, subject: string): Content => about(t(isSet ? 'account.change' : 'account.add'), subject)
  return section(t('account.login'), rows([
    {
      label: t('form.email'),
      detail: email === null ? t('account.not-set') : [email, !emailVerified && [' ', tag(t('account.unconfirmed'), 'bad')]],
      action: [
        email !== null && !emailVerified && pageButton(view, 'resendConfirmation', t('account.confirm')),
        pageButton(view, 'changeEmail', change(email !== null, t('form.email')))
      ]
    },
    view.site.routes.isOn('login') && {
      label: t('form.password'),
      detail: t(hasPassword ? 'account.password-set' : 'account.not-set'),
      action: [
        pageButton(view, 'changePassword', change(hasPassword, t('form.password'))),
        canDropPassword && pageButton(view, 'removePassword', about(t('account.remove'), t('form.password')))
      ]
    }
  ]))
}

function dataSection (view: View): Content {
  const toRow = (page: string, texts: string): Row | false => view.isOn(page) && {
    label: view.t(`${texts}.title`),
    detail: view.t(`${texts}.summary`),
    action: pageButton(view, page, view.t(`${texts}.link`))
  }
  return section(view.t('account.data'), rows([toRow('export', 'export'), toRow('deleteAccount', 'delete')]))
}

const stopImpersonating: Page = {
  path: '/stop-impersonating',
  needs: 'user',
  routes: ['stopImpersonating'],
  show: (view) => ({ redirectTo: view.site.afterLogin }),
  async submit (view) {
    const { account, impersonatorId } = view.login!
    if (impersonatorId === null) return { redirectTo: view.site.afterLogin }
    await view.call('stopImpersonating')
    return { redirectTo: view.site.isOn('adminAccount') ? view.urlOf('adminAccount', { id: account.id }) : view.site.afterLogin }
  }
}

export const overviewPages = { account, stopImpersonating }
