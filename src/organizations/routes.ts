import { routeSchemas, type FeatureCall, type PageRequest, type Proven } from '../accounts/index.js'
import { described, flag, listOf, object, text, textOrNull, textUpTo, time } from '../shared/json-schemas.js'
import { LONGEST_TOKEN } from './invitations.js'
import { LONGEST_NAME } from './manage.js'
import type { OrganizationMethods } from './methods.js'

const { email, password, paging, done } = routeSchemas
const name = textUpTo(LONGEST_NAME)
const role = textUpTo(64)
// Or Fastify would turn a null into false.
const flagOrNull = { type: ['boolean', 'null'] }

const organization = described('The organisation, with the account\'s role in it',
  object({ id: text, name: text, requireSecondFactor: flag, createdAt: time, role: textOrNull, permissions: listOf(text) }))
const member = described('The member', object({ accountId: text, userId: text, email: textOrNull, role: text, createdAt: time }))
const invitation = described('The invitation', object({ id: text, email: text, role: text, invitedBy: textOrNull, expiresAt: time }))
const pageOf = (item: typeof text): typeof text => described('One page', object({ items: listOf(item), next: textOrNull }))

export const createRoutes = (methods: OrganizationMethods, freshProof: boolean) => ({
  organizationCreate: {
    method: 'POST',
    url: '/organizations',
    summary: 'Make an organisation, and become its owner',
    needs: 'user',
    input: object({ name }, ['name']),
    replies: { 201: organization },
    handle: ({ login, input }: FeatureCall<{ name: string }>) => methods.create(login, input)
  },
  organizationList: {
    method: 'GET',
    url: '/organizations',
    summary: 'List the account\'s organisations',
    needs: 'user',
    input: object(paging),
    replies: { 200: pageOf(organization) },
    handle: ({ login, input }: FeatureCall<PageRequest>) => methods.list(login.account.id, input)
  },
  organizationGet: {
    method: 'GET',
    url: '/organizations/:id',
    summary: 'Read an organisation',
    needs: 'user',
    replies: { 200: organization },
    handle: ({ login, params }: FeatureCall<{}>) => methods.get(login, params.id!)
  },
  organizationUpdate: {
    method: 'PUT',
    url: '/organizations/:id',
    summary: 'Rename an organisation, or let it require a second factor',
    needs: 'user',
    input: object({ name, requireSecondFactor: flagOrNull, password }),
    replies: { 200: organization },
    handle: ({ login, params, input }: FeatureCall<{ name?: string, requireSecondFactor?: boolean } & Proven>) =>
      methods.update(login, params.id!, input)
  },
  organizationDelete: {
    method: 'DELETE',
    url: '/organizations/:id',
    summary: 'Delete an organisation',
    needs: 'user',
    // Without an input, any body is ignored.
    ...freshProof && { input: object({ password }) },
    replies: { 200: done },
    handle: ({ login, params, input }: FeatureCall<Proven>) => methods.delete(login, params.id!, input)
  },
  memberList: {
    method: 'GET',
    url: '/organizations/:id/members',
    summary: 'List its members, oldest first',
    needs: 'user',
    input: object(paging),
    replies: { 200: pageOf(member) },
    handle: ({ login, params, input }: FeatureCall<PageRequest>) => methods.listMembers(login, params.id!, input)
  },
  memberGet: {
    method: 'GET',
    url: '/organizations/:id/members/:accountId',
    summary: 'Read a member',
    needs: 'user',
    replies: { 200: member },
    handle: ({ login, params }: FeatureCall<{}>) => methods.getMember(login, params.id!, params.accountId!)
  },
  memberSetRole: {
    method: 'PUT',
    url: '/organizations/:id/members/:accountId',
    summary: 'Change a member\'s role',
    needs: 'user',
    input: object({ role, password }, ['role']),
    replies: { 200: member },
    handle: ({ login, params, input }: FeatureCall<{ role: string } & Proven>) =>
      methods.setRole(login, params.id!, params.accountId!, input.role, input)
  },
  memberRemove: {
    method: 'DELETE',
    url: '/organizations/:id/members/:accountId',
    summary: 'Remove a member, or leave',
    needs: 'user',
    replies: { 200: done },
    handle: ({ login, params }: FeatureCall<{}>) => methods.removeMember(login, params.id!, params.accountId!)
  },
  invitationCreate: {
    method: 'POST',
    url: '/organizations/:id/invitations',
    summary: 'Mail an invitation',
    needs: 'user',
    input: object({ email, role, password }, ['email', 'role']),
    replies: { 201: invitation },
    handle: ({ login, params, input }: FeatureCall<{ email: string, role: string } & Proven>) =>
      methods.invite(login, params.id!, input)
  },
  invitationList: {
    method: 'GET',
    url: '/organizations/:id/invitations',
    summary: 'List the open invitations',
    needs: 'user',
    replies: { 200: described('The invitations', object({ items: listOf(invitation) })) },
    handle: async ({ login, params }: FeatureCall<{}>) => ({ items: await methods.listInvitations(login, params.id!) })
  },
  invitationWithdraw: {
    method: 'DELETE',
    url: '/organizations/:id/invitations/:invitationId',
    summary: 'Withdraw an invitation',
    needs: 'user',
    replies: { 200: done },
    handle: ({ login, params }: FeatureCall<{}>) => methods.withdrawInvitation(login, params.id!, params.invitationId!)
  },
  invitationAccept: {
    method: 'POST',
    url: '/invitations/accept',
    summary: 'Accept an invitation to the confirmed address',
    needs: 'user',
    input: object({ token: textUpTo(LONGEST_TOKEN) }, ['token']),
    replies: { 200: organization },
    handle: ({ login, input }: FeatureCall<{ token: string }>) => methods.accept(login, input)
  }
} as const)
