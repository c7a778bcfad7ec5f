// Who may do what in an organisation. Every change runs under its row's lock, which is always taken after the account's.
import { refusals, type FeatureTools } from '../accounts/index.js'
import type { Tenure } from '../shared/organization-guard.js'
import type { Actor, Membership, Organization } from './methods.js'
import type { Settings } from './options.js'
import { OWNER, type OwnPermission } from './roles.js'
import { isId, type Db, type OrganizationRow, type Tables } from './tables.js'

/** An organisation with someone's role in it. The application counts as an owner. */
export interface Standing extends OrganizationRow {
  role: string
}

/** `'membership'` is enough for what any member may do. `'nothing'` does not even ask for a required second factor. */
type Need = OwnPermission | 'membership' | 'nothing'

export interface Access extends Settings {
  tools: FeatureTools<Tables>
  read (actor: Actor, id: string, need: Need): Promise<Standing>
  change<Result> (actor: Actor, id: string, need: Need, work: (db: Db, standing: Standing) => Promise<Result>): Promise<Result>
}

// An outsider gets the same, and so cannot tell whether it exists.
export const noOrganization = (): Error => refusals.notFound('organisation')

export async function findStanding (db: Db, id: unknown, accountId: unknown): Promise<(Standing & Tenure) | undefined> {
  if (!isId(id) || !isId(accountId)) return undefined
  return db.selectFrom('memberships').innerJoin('organizations', 'organizations.id', 'memberships.organization_id')
    .selectAll('organizations').select(['role', 'membership_id as membershipId', 'memberships.created_at as joinedAt'])
    .where('organization_id', '=', id).where('account_id', '=', accountId).executeTakeFirst()
}

export async function isInStrictOrganization (db: Db, accountId: string): Promise<boolean> {
  const found = await db.selectFrom('memberships').innerJoin('organizations', 'organizations.id', 'memberships.organization_id')
    .select('role').where('account_id', '=', accountId).where('requires_second_factor', '=', 1).limit(1).executeTakeFirst()
  return found !== undefined
}

export async function lockOrganization (db: Db, id: unknown): Promise<OrganizationRow | undefined> {
  return isId(id) ? db.selectFrom('organizations').selectAll().where('id', '=', id).forNoKeyUpdate().executeTakeFirst() : undefined
}

export function toOrganization ({ roles }: Settings, standing: Standing, actor?: Actor): Organization {
  return {
    id: standing.id,
    name: standing.name,
    requireSecondFactor: standing.requires_second_factor === 1,
    createdAt: new Date(standing.created_at),
    role: actor === 'application' ? null : standing.role,
    permissions: roles.permissionsOf(standing.role)
  }
}

export function toMembership ({ roles }: Settings, { id, name, role }: Standing, accountId: string): Membership {
  return { organizationId: id, organizationName: name, accountId, role, permissions: roles.permissionsOf(role) }
}

export function createAccess (tools: FeatureTools<Tables>, settings: Settings): Access {
  async function requireStanding (db: Db, actor: Actor, id: string, need: Need): Promise<Standing> {
    if (actor === 'application') {
      const row = isId(id) && await db.selectFrom('organizations').selectAll().where('id', '=', id).executeTakeFirst()
      if (!row) throw noOrganization()
      return { ...row, role: OWNER }
    }
    const standing = await findStanding(db, id, actor?.account?.id)
    if (standing === undefined) throw noOrganization()
    if (need === 'nothing') return standing
    if (standing.requires_second_factor === 1 && !tools.hasTwoFactors(actor)) throw refusals.secondFactorRequired()
    if (need !== 'membership' && !settings.roles.permissionsOf(standing.role).includes(need)) throw refusals.forbidden()
    return standing
  }

  return {
    ...settings,
    tools,
    read: (actor, id, need) => requireStanding(tools.db, actor, id, need),
    change (actor, id, need, work) {
      async function locked (db: Db): ReturnType<typeof work> {
        // First without the lock, so that an outsider cannot hold the members up.
        await requireStanding(db, actor, id, need)
        await lockOrganization(db, id)
        return work(db, await requireStanding(db, actor, id, need))
      }
      return actor === 'application' ? tools.db.transaction().execute(locked) : tools.withOwner(actor, locked)
    }
  }
}
