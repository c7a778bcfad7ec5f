import { defineFeature, type FeatureTools } from '../accounts/index.js'
import { kListTenures, type ListTenures } from '../shared/organization-guard.js'
import { fillIn } from '../shared/texts.js'
import { mails } from '../texts/en/mails.js'
import { createAccess, isInStrictOrganization } from './access.js'
import { createGuard } from './guard.js'
import { createInvitations } from './invitations.js'
import { createManagement } from './manage.js'
import { createMembers, listTenures } from './members.js'
import type { Membership, OrganizationMethods } from './methods.js'
import { readOptions, type OrganizationOptions } from './options.js'
import { refuseLastOwnersDeletion } from './owners.js'
import { createPages } from './pages/index.js'
import { createRoutes } from './routes.js'
import { endInvitationsBy, followSender } from './senders.js'
import { migrations, tables, type Tables } from './tables.js'

export type { Actor, Invitation, Member, Membership, Organization, OrganizationGuardOptions, OrganizationMethods } from './methods.js'
export type { OrganizationOptions }

declare module 'fastify' {
  interface FastifyRequest {
    /** Only after `accounts.organizations.guard()`. */
    membership: Membership
  }
}

declare module '../accounts/index.js' {
  interface MessageKinds {
    invitation: true
  }

  interface Links {
    /** With `organizations()`. */
    invitation?: string
  }

  interface ActivityTypes {
    'organization-joined': true
    'organization-left': true
    'organization-role-changed': true
    'organization-changed': true
    'organization-deleted': true
    'organization-invited': true
  }
}

/** Organisations, with members, roles and invitations. */
export function organizations (options: OrganizationOptions = {}) {
  const settings = readOptions(options)
  return defineFeature({
    name: 'organizations',
    tables,
    migrations,
    limits: {
      creations: { points: 20, duration: 86_400 },
      invitations: { points: 100, duration: 86_400 },
      invitationsPerAddress: { points: 100, duration: 3600 }
    },
    links: { invitation: '/invitation' },
    messages: {
      invitation ({ appName, links }, { values }) {
        const text = (part: 'subject' | 'lead' | 'closing'): string => fillIn(mails[`mail.invitation.${part}`], { appName, ...values })
        return { subject: text('subject'), lead: text('lead'), closing: text('closing'), path: links.invitation! }
      }
    },

    setUp (tools: FeatureTools<Tables>) {
      const access = createAccess(tools, settings)
      const methods: OrganizationMethods = {
        ...createManagement(access),
        ...createMembers(access),
        ...createInvitations(access),
        guard: (guardOptions) => createGuard(access, guardOptions)
      }
      const forKeys: ListTenures = (accountId, id) => listTenures(tools.db, accountId, id)
      Object.assign(methods, { [kListTenures]: forKeys })
      return {
        methods,
        routes: createRoutes(methods, access.freshProof),
        on: {
          'password-reset': (db, { id }) => endInvitationsBy(db, id),
          'logins-ended': followSender,
          // An account's first address leaves its generation as it is.
          'address-changed': async (db, account) => account.email === null ? undefined : followSender(db, account)
        },
        requiresSecondFactor: (db, { id }) => isInStrictOrganization(db, id),
        beforeDeletion: (db, { id }) => refuseLastOwnersDeletion(access, db, id),
        pages: createPages(methods, access)
      }
    }
  })
}
