import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Login, Page, PageRequest, Proven } from '../accounts/index.js'

/** A login is held to its rights in the organisation. The application has all of them. */
export type Actor = Login | 'application'

export interface Organization {
  id: string
  name: string
  /** Whether a member's login must have given a second factor. */
  requireSecondFactor: boolean
  createdAt: Date
  /** That of the account which asked. `null` for the application. */
  role: string | null
  permissions: string[]
}

/** What `request.membership` is. */
export interface Membership {
  organizationId: string
  organizationName: string
  accountId: string
  role: string
  permissions: string[]
}

export interface Member {
  accountId: string
  userId: string
  email: string | null
  role: string
  createdAt: Date
}

export interface Invitation {
  id: string
  email: string
  role: string
  /** The id of the account that sent it. `null` for the application. */
  invitedBy: string | null
  expiresAt: Date
}

export interface OrganizationGuardOptions {
  /** The route's parameter that has the organisation's id. Default `'organizationId'`. */
  param?: string | undefined
  /** In place of `param`: gives the id for a request, as from its subdomain. */
  organization?: ((request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>) | undefined
  /** The member needs one of these. */
  roles?: readonly string[] | undefined
  /** The member needs all of these. */
  permissions?: readonly string[] | undefined
  /** Where to send a browser whose login lacks the second factor that the organisation requires, instead of answering 403. */
  stepUpRedirect?: string | undefined
}

export interface OrganizationMethods {
  /** The account becomes its owner. Pass an account's id to make one on its behalf. */
  create (owner: Login | { accountId: string }, input: { name: string }): Promise<Organization>
  /** Those that the account is a member of. */
  list (accountId: string, page?: PageRequest): Promise<Page<Organization>>
  get (actor: Actor, id: string): Promise<Organization>
  /** With the option `freshProof`, a login needs it to stop requiring a second factor. */
  update (
    actor: Actor,
    id: string,
    changes: Partial<Pick<Organization, 'name' | 'requireSecondFactor'>> & Proven
  ): Promise<Organization>
  /** With the option `freshProof`, a login needs it. */
  delete (actor: Actor, id: string, proof?: Proven): Promise<void>

  /** It does not check for a second factor. */
  findMembership (id: string, accountId: string): Promise<Membership | null>
  listMembers (actor: Actor, id: string, page?: PageRequest): Promise<Page<Member>>
  getMember (actor: Actor, id: string, accountId: string): Promise<Member>
  /** For the application: adds a member with no invitation. */
  addMember (id: string, accountId: string, role: string): Promise<Member>
  /** With the option `freshProof`, a login needs it to make an owner. */
  setRole (actor: Actor, id: string, accountId: string, role: string, proof?: Proven): Promise<Member>
  /** Removing oneself is leaving, which takes no permission. */
  removeMember (actor: Actor, id: string, accountId: string): Promise<void>

  /** It takes the place of any earlier invitation to that address. Inviting an owner takes proof as `setRole` does. */
  invite (actor: Actor, id: string, input: { email: string, role: string } & Proven): Promise<Invitation>
  listInvitations (actor: Actor, id: string): Promise<Invitation[]>
  withdrawInvitation (actor: Actor, id: string, invitationId: string): Promise<void>
  /** What a link invites to, or `null` if it no longer works. It changes nothing. */
  inspectInvitation (input: { token: string }): Promise<{ organizationName: string, email: string, role: string } | null>
  accept (login: Login, input: { token: string }): Promise<Organization>

  /** A hook to put after `passport.guard()`. It sets `request.membership`. */
  guard (options?: OrganizationGuardOptions): (request: FastifyRequest, reply: FastifyReply) => Promise<void>
}
