// The changes that a page makes only with fresh proof, whatever the option `freshProof` says of the routes.
import { refusals } from '../../accounts/index.js'
import { html, ui, type Content, type Page, type Redirect, type Shown, type View } from '../../pages/index.js'
import type { Access } from '../access.js'
import type { Member, Organization } from '../methods.js'
import { prove } from '../proof.js'
import { OWNER, type OwnPermission } from '../roles.js'
import { ignoreNotFound, load, toList, toOrganization } from './parts.js'

const KEPT = 'invited-owner'
const KEPT_SECONDS = 900

/** The address waits in a cookie, since a second factor or a new login may come in between. */
export function toOwnerInvitation (view: View, email: string): Redirect {
  view.keep(KEPT, { id: view.params.id, email }, KEPT_SECONDS)
  return { redirectTo: view.urlOf('organizationInviteOwner', view.params) }
}

type MayDo = (organization: Organization) => boolean

const isOwner: MayDo = ({ role }) => role === OWNER
const has = (permission: OwnPermission): MayDo => ({ permissions }) => permissions.includes(permission)

async function ask (view: View, key: string, mayDo: MayDo, subject?: Content, field?: Content): Promise<Shown> {
  const organization = await load(view)
  if (!mayDo(organization)) throw refusals.forbidden()
  const { name } = organization
  const button = view.t(key)
  return {
    title: button,
    content: [
      html`<p>${subject}<strong><bdi>${name}</bdi></strong></p><p>${view.t(`${key}.lead`)}</p>`,
      ui.form(view, { button, tone: 'danger', cancel: toOrganization(view).redirectTo }, field, ui.proofField(view))
    ]
  }
}

export function createGravePages (access: Access): Record<string, Page> {
  async function callWithProof (view: View, route: string, input: object = {}): Promise<void> {
    const proof = { password: view.values.password }
    if (!access.freshProof) await prove(access, view.login!, proof)
    await view.call(route, { ...input, ...access.freshProof && proof }, view.params)
  }

  const organizationMakeOwner: Page = {
    path: '/account/organizations/:id/members/:accountId/owner',
    needs: 'proof',
    continues: 'organizationMember',
    async show (view) {
      const { email, userId }: Member = await view.call('memberGet', {}, view.params)
      return ask(view, 'organizations.make-owner', isOwner, html`<strong>${email ?? userId}</strong><br>`)
    },
    async submit (view) {
      await callWithProof(view, 'memberSetRole', { role: OWNER })
      return toOrganization(view, 'admin.saved')
    }
  }

  const organizationInviteOwner: Page = {
    path: '/account/organizations/:id/invite-owner',
    needs: 'proof',
    continues: 'organizationInvite',
    show (view) {
      const kept = view.kept<{ id: string, email: string }>(KEPT)
      const value = kept?.id === view.params.id ? kept?.email : undefined
      const label = view.t('form.email')
      const field = ui.field(view, { name: 'email', label, value, inputmode: 'email', autocomplete: 'off' })
      return ask(view, 'organizations.invite-owner', isOwner, undefined, field)
    },
    async submit (view) {
      await callWithProof(view, 'invitationCreate', { email: view.values.email ?? '', role: OWNER })
      view.keep(KEPT, {}, 0)
      return toOrganization(view, 'organizations.sent')
    }
  }

  const organizationDropFactor: Page = {
    path: '/account/organizations/:id/drop-factor',
    needs: 'proof',
    continues: 'organizationSettings',
    show: (view) => ask(view, 'organizations.drop-factor', has('organization:update')),
    async submit (view) {
      await callWithProof(view, 'organizationUpdate', { requireSecondFactor: false })
      return toOrganization(view, 'admin.saved')
    }
  }

  const organizationDelete: Page = {
    path: '/account/organizations/:id/delete',
    needs: 'proof',
    parent: 'organization',
    routes: ['organizationDelete'],
    show: (view) => ask(view, 'organizations.delete', has('organization:delete')),
    async submit (view) {
      const isDeleted = await callWithProof(view, 'organizationDelete').then(() => true, ignoreNotFound)
      return toList(view, isDeleted ? 'organizations.deleted' : 'organizations.gone')
    }
  }

  return { organizationMakeOwner, organizationInviteOwner, organizationDropFactor, organizationDelete }
}
