// The list of a user's organisations, and the pages of one.
import type { Page as PageOf } from '../../accounts/index.js'
import { html, ui, type Content, type Page, type View } from '../../pages/index.js'
import type { Invitation, Member, Organization } from '../methods.js'
import { OWNER, type Roles } from '../roles.js'
import { can, ignoreNotFound, load, nameField, roleName, toOrganization } from './parts.js'

const organizations: Page = {
  path: '/account/organizations',
  needs: 'user',
  parent: 'account',
  routes: ['organizationList'],
  tab: 'organizations.title',
  async show (view) {
    const { t } = view
    const { items, next }: PageOf<Organization> = await view.call('organizationList', { cursor: view.query.cursor })
    const list = ui.rows(items.map(({ id, name, role, requireSecondFactor }) => ({
      label: view.isOn('organization') ? html`<a href="${view.urlOf('organization', { id })}"><bdi>${name}</bdi></a>` : name,
      detail: [roleName(view, role!), requireSecondFactor && ` · ${t('organizations.needs-factor')}`],
      action: ui.pageButton(view, 'organizationLeave', ui.about(t('organizations.leave'), name), { id })
    })))
    return {
      title: t('organizations.title'),
      content: html`${list || html`<p>${t('organizations.none')}</p>`}<div class="fpc-actions">
        ${next !== null && ui.pageButton(view, 'organizations', t('organizations.more'), { cursor: next })}
        ${ui.pageButton(view, 'organizationNew', t('organizations.new'))}
      </div>`
    }
  }
}

const organizationNew: Page = {
  path: '/account/organizations/new',
  needs: 'user',
  parent: 'organization',
  routes: ['organizationCreate'],
  show: (view) => ({
    title: view.t('organizations.new'),
    content: ui.form(view, { button: view.t('organizations.make'), cancel: view.urlOf('organizations') }, nameField(view))
  }),
  async submit (view) {
    const { id }: Organization = await view.call('organizationCreate', { name: view.values.name ?? '' })
    return toOrganization(view, 'organizations.made', id)
  }
}

async function memberSection (view: View, roles: Roles, organization: Organization): Promise<Content> {
  const { t, params: { id } } = view
  const { items, next }: PageOf<Member> = await view.call('memberList', { cursor: view.query.cursor }, view.params)
  const list = ui.rows(items.map(({ accountId, userId, email, role }) => ({
    label: email ?? userId,
    detail: roleName(view, role),
    action: can(view, organization, 'members:manage') && roles.covers(organization.role!, role) &&
      ui.pageButton(view, 'organizationMember', ui.about(t('account.change'), email ?? userId), { id, accountId })
  })))
  const more = next !== null && ui.pageButton(view, 'organization', t('organizations.more'), { id, cursor: next })
  return ui.section(t('organizations.members'), list, more)
}

async function invitationSection (view: View, roles: Roles, organization: Organization): Promise<Content> {
  if (!can(view, organization, 'members:invite') || !view.isOn('organizationInvite')) return false
  const { t } = view
  const { items }: { items: Invitation[] } = await view.call('invitationList', {}, view.params)
  const list = ui.rows(items.map(({ id, email, role }) => ({
    label: email,
    detail: roleName(view, role),
    action: roles.covers(organization.role!, role) &&
      ui.form(view, { button: ui.about(t('organizations.withdraw'), email), tone: 'quiet', values: { invitationId: id } })
  })))
  return ui.section(t('organizations.invitations'), list, ui.pageButton(view, 'organizationInvite', t('organizations.invite'), view.params))
}

const organizationSettings: Page = {
  path: '/account/organizations/:id/settings',
  needs: 'user',
  parent: 'organization',
  routes: ['organizationUpdate'],
  leadsTo: ['organizationDropFactor'],
  async show (view) {
    const { t } = view
    const { name, role, requireSecondFactor } = await load(view)
    const choice = { name: 'factor', type: 'checkbox', label: t('organizations.require'), value: requireSecondFactor ? 'on' : 'off' }
    return {
      title: t('organizations.settings'),
      content: ui.form(view, { button: t('form.save'), cancel: toOrganization(view).redirectTo, values: { shown: choice.value } },
        nameField(view, name),
        role === OWNER && ui.field(view, choice))
    }
  },
  async submit (view) {
    const { name = '', shown, factor = shown } = view.values
    // Only if it was changed here, since another tab may have turned it on meanwhile.
    const isChanged = factor !== shown
    const changes = { name, ...isChanged && factor === 'on' && { requireSecondFactor: true } }
    await view.call('organizationUpdate', changes, view.params)
    if (isChanged && factor !== 'on') return { redirectTo: view.urlOf('organizationDropFactor', view.params) }
    return toOrganization(view, 'admin.saved')
  }
}

export function createOrganizationPages (roles: Roles): Record<string, Page> {
  const organization: Page = {
    path: '/account/organizations/:id',
    needs: 'user',
    parent: 'organizations',
    isWide: true,
    routes: ['organizationGet', 'memberList'],
    async show (view) {
      const { t, params } = view
      const found = await load(view)
      return {
        title: t('organizations.one'),
        content: [
          html`<p><strong><bdi>${found.name}</bdi></strong></p><div class="fpc-actions fpc-tight">
            ${can(view, found, 'organization:update') && ui.pageButton(view, 'organizationSettings', t('organizations.settings'), params)}
            ${can(view, found, 'organization:delete') && ui.pageButton(view, 'organizationDelete', t('organizations.delete'), params)}
          </div>`,
          await memberSection(view, roles, found),
          await invitationSection(view, roles, found)
        ]
      }
    },
    async submit (view) {
      await view.call('invitationWithdraw', {}, { ...view.params, invitationId: view.values.invitationId ?? '' }).catch(ignoreNotFound)
      return toOrganization(view, 'organizations.withdrawn')
    }
  }
  return { organizations, organizationNew, organization, organizationSettings }
}
