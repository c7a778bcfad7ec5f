import { definePages, type PageSet } from '../../pages/index.js'
import type { Access } from '../access.js'
import type { OrganizationMethods } from '../methods.js'
import { createGravePages } from './grave-changes.js'
import { createInvitationPages } from './invitation.js'
import { createMemberPages } from './members.js'
import { createOrganizationPages } from './organizations.js'
import { texts } from './texts.js'

export function createPages (methods: OrganizationMethods, access: Access): PageSet {
  const { roles } = access
  const { invitation, reminder } = createInvitationPages(methods)
  return definePages({
    texts,
    pages: { ...createOrganizationPages(roles), ...createMemberPages(roles), ...createGravePages(access), invitation },
    sections: { account: reminder }
  })
}
