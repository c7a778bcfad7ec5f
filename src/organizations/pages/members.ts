// Inviting, changing and removing members, and leaving.
import { html, ui, type Page } from '../../pages/index.js'
import type { Member, Organization } from '../methods.js'
import { OWNER, type Roles } from '../roles.js'
import { toOwnerInvitation } from './grave-changes.js'
import { ignoreNotFound, load, roleField, toList, toOrganization } from './parts.js'

const organizationLeave: Page = {
  path: '/account/organizations/:id/leave',
  needs: 'user',
  parent: 'organizations',
  routes: ['organizationGet', 'memberRemove'],
  async show (view) {
    const { t } = view
    // Someone who lacks a required second factor cannot read the organisation, and can still leave it.
    const found: Organization | undefined = await load(view).catch((error) => {
      if (error.code !== 'FPC_SECOND_FACTOR_REQUIRED') throw error
      return undefined
    })
    return {
      title: t('organizations.leave.title'),
      content: html`${found && html`<p><strong>${found.name}</strong></p>`}<p>${t('organizations.leave.lead')}</p>
        ${ui.form(view, { button: t('organizations.leave'), tone: 'danger', cancel: view.urlOf('organizations') })}`
    }
  },
  async submit (view) {
    await view.call('memberRemove', {}, { ...view.params, accountId: view.login!.account.id }).catch(ignoreNotFound)
    return toList(view, 'organizations.left')
  }
}

export function createMemberPages (roles: Roles): Record<string, Page> {
  const organizationInvite: Page = {
    path: '/account/organizations/:id/invite',
    needs: 'user',
    parent: 'organization',
    routes: ['invitationCreate', 'invitationList', 'invitationWithdraw'],
    leadsTo: ['organizationInviteOwner'],
    async show (view) {
      const { t } = view
      const organization = await load(view)
      return {
        title: t('organizations.invite'),
        content: [
          html`<p><strong>${organization.name}</strong></p>`,
          ui.form(view, { button: t('organizations.send'), cancel: toOrganization(view).redirectTo },
            ui.field(view, { name: 'email', label: t('form.email'), inputmode: 'email', autocomplete: 'off' }),
            roleField(view, roles, organization))
        ]
      }
    },
    async submit (view) {
      const { email = '', role = '' } = view.values
      if (role === OWNER) return toOwnerInvitation(view, email)
      await view.call('invitationCreate', { email, role }, view.params)
      return toOrganization(view, 'organizations.sent')
    }
  }

  const organizationMember: Page = {
    path: '/account/organizations/:id/members/:accountId',
    needs: 'user',
    parent: 'organization',
    routes: ['memberGet', 'memberSetRole', 'memberRemove'],
    leadsTo: ['organizationMakeOwner'],
    async show (view) {
      const { t } = view
      const organization = await load(view)
      const { accountId, email, userId, role }: Member = await view.call('memberGet', {}, view.params)
      const isOwn = accountId === view.login!.account.id
      return {
        title: t('organizations.member'),
        content: [
          html`<p><strong>${email ?? userId}</strong><br>${organization.name}</p>`,
          ui.form(view, { button: t('form.save'), cancel: toOrganization(view).redirectTo }, roleField(view, roles, organization, role)),
          !isOwn && ui.form(view, { button: t('organizations.remove'), tone: 'danger', values: { remove: '1' } })
        ]
      }
    },
    async submit (view) {
      const { role = '', remove } = view.values
      if (remove === undefined && role === OWNER) {
        const member: Member = await view.call('memberGet', {}, view.params)
        if (member.role === OWNER) return toOrganization(view, 'admin.saved')
        return { redirectTo: view.urlOf('organizationMakeOwner', view.params) }
      }
      if (remove === undefined) await view.call('memberSetRole', { role }, view.params)
      else await view.call('memberRemove', {}, view.params).catch(ignoreNotFound)
      return toOrganization(view, remove === undefined ? 'admin.saved' : 'organizations.removed')
    }
  }

  return { organizationInvite, organizationMember, organizationLeave }
}
