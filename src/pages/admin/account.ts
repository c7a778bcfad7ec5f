// An administrator's page of one account.
import type { Account, SessionSummary, WayInSummary } from '../../accounts/index.js'
import { describeSession } from '../account/sessions.js'
import { attributeFields } from '../attributes/fields.js'
import { attributesOf } from '../attributes/schema.js'
import { readAttributes } from '../attributes/values.js'
import type { Content } from '../html/html.js'
import { factorName, methodName, providerName } from '../html/names.js'
import { about, addedSections, facts, form, pageButton, paragraph, rows, section } from '../html/parts.js'
import { pastTime } from '../html/time.js'
import type { Page, View } from '../page.js'
import { actionGroups, canDo } from './actions.js'
import { findTarget, identify } from './describe.js'
import { listEditableAttributes } from './directory.js'
import { activitySection, historySections } from './history.js'
import { rolesSection, saveRoles } from './roles.js'

const adminAccount: Page = {
  path: '/admin/accounts/:id',
  needs: 'admin',
  isWide: true,
  parent: 'adminAccounts',
  routes: ['adminFind'],
  async show (view) {
    const { t, site: { routes } } = view
    const account = await findTarget(view)
    return {
      title: t('admin.account.title'),
      content: [
        identify(view, account),
        routes.isOn('adminActivity') && await historySections(view, account),
        actionGroups(view, account),
        routes.isOn('adminSetRoles') && rolesSection(view, account),
        routes.isOn('adminSetAttributes') && attributesSection(view, account),
        routes.isOn('adminListWaysIn') && await waysInSection(view, account),
        routes.isOn('adminListSessions') && await sessionsSection(view, account),
        await addedSections(view, 'adminAccount'),
        routes.isOn('adminActivity') && await activitySection(view, account)
      ]
    }
  },
  async submit (view) {
    const { params, values: { roles } } = view
    if (roles !== undefined) await saveRoles(view, roles)
    else await view.call('adminSetAttributes', { attributes: readAttributes(view, listEditableAttributes(view)) }, params)
    return { redirectTo: view.url, notice: view.t('admin.saved') }
  }
}

function attributesSection (view: View, account: Account): Content {
  const { t } = view
  const attributes = listEditableAttributes(view)
  const button = about(t('form.save'), t('profile.heading'))
  return attributes.length > 0 && section(t('profile.heading'),
    form(view, { button, tone: 'quiet' }, attributeFields(view, attributes, attributesOf(account))))
}

async function waysInSection (view: View, account: Account): Promise<Content> {
  const { t } = view
  const { id } = account
  const { items }: { items: WayInSummary[] } = await view.call('adminListWaysIn', {}, { id })
  const list = rows(items.map(({ type, name, createdAt }) => {
    const label = (type === 'provider' ? providerName : type === 'second-factor' ? factorName : methodName)(view, name)
    return {
      label,
      detail: createdAt && facts(type === 'second-factor' && t('admin.second-factor'), [t('admin.added'), ' ', pastTime(view, createdAt)]),
      action: type === 'provider' && canDo(view, 'unlink', account) &&
        pageButton(view, 'adminAction', about(t('providers.unlink'), label), { id, action: 'unlink', provider: name })
    }
  }))
  return section(t('admin.ways-in'), list || paragraph(t('admin.empty')))
}

async function sessionsSection (view: View, { id }: Account): Promise<Content> {
  const { items }: { items: SessionSummary[] } = await view.call('adminListSessions', {}, { id })
  return section(view.t('tab.sessions'), rows(items.map((session) => describeSession(view, session))) || paragraph(view.t('admin.empty')))
}

export const adminAccountPages = { adminAccount }
