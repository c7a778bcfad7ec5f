// Lists members, changes their roles and removes them, such that an owner always remains.
import { randomUUID } from 'node:crypto'
import { refusals, type Login } from '../accounts/index.js'
import type { NamedTenure } from '../shared/organization-guard.js'
import { findStanding, lockOrganization, noOrganization, toMembership, type Access } from './access.js'
import { AlreadyMemberError, OrganizationFullError } from './errors.js'
import type { Actor, Member, OrganizationMethods } from './methods.js'
import { requireOtherOwner } from './owners.js'
import { asksProof, prove } from './proof.js'
import { OWNER } from './roles.js'
import { CURSOR, isId, type Db } from './tables.js'

const selectMembers = (db: Db, id: string) => db.selectFrom('memberships').innerJoin('accounts', 'accounts.id', 'memberships.account_id')
  .select(['account_id', 'user_id', 'email', 'role', 'memberships.created_at']).where('organization_id', '=', id)

function toMember (row: { account_id: string, user_id: string, email: string | null, role: string, created_at: number }): Member {
  return { accountId: row.account_id, userId: row.user_id, email: row.email, role: row.role, createdAt: new Date(row.created_at) }
}

async function requireMember (db: Db, id: string, accountId: string): Promise<Member> {
  const row = isId(accountId) && await selectMembers(db, id).where('account_id', '=', accountId).executeTakeFirst()
  if (!row) throw refusals.notFound('member')
  return toMember(row)
}

export async function requireRoom ({ maxMembers }: Access, db: Db, id: string): Promise<void> {
  if (maxMembers === undefined) return
  const { count } = await db.selectFrom('memberships').select((row) => row.fn.countAll<number>().as('count'))
    .where('organization_id', '=', id).executeTakeFirstOrThrow()
  if (count >= maxMembers) throw new OrganizationFullError(`${maxMembers} members`)
}

/** The caller holds the account's lock and the organisation's. */
export async function join (
  access: Access,
  db: Db,
  { organizationId, accountId, role }: { organizationId: string, accountId: string, role: string },
  by: Login | undefined
): Promise<void> {
  await requireRoom(access, db, organizationId)
  await db.insertInto('memberships').values({
    membership_id: randomUUID(),
    organization_id: organizationId,
    account_id: accountId,
    role,
    leaving_until: 0,
    created_at: Date.now()
  }).execute()
  await access.tools.record(db, accountId, 'organization-joined', by, { organizationId, role })
}

export async function listTenures (db: Db, accountId: string, id?: string): Promise<NamedTenure[]> {
  if (id !== undefined && !isId(id)) return []
  const all = db.selectFrom('memberships').innerJoin('organizations', 'organizations.id', 'memberships.organization_id')
    .select(['id', 'name', 'requires_second_factor', 'membership_id', 'memberships.created_at'])
    .where('account_id', '=', accountId).orderBy('memberships.created_at').orderBy('organization_id')
  return (await (id === undefined ? all : all.where('organization_id', '=', id)).execute()).map((row) => ({
    organizationId: row.id,
    organizationName: row.name,
    requiresSecondFactor: row.requires_second_factor === 1,
    membershipId: row.membership_id,
    joinedAt: row.created_at
  }))
}

type Members = Pick<OrganizationMethods, 'findMembership' | 'listMembers' | 'getMember' | 'addMember' | 'setRole' | 'removeMember'>

export function createMembers (access: Access): Members {
  const { tools, roles } = access

  // Another member's IP address and browser do not belong in this account's log.
  function record (db: Db, actor: Actor, accountId: string, type: 'organization-left' | 'organization-role-changed', details: object) {
    const by = actor === 'application' ? null : actor.account.id
    return tools.record(db, accountId, type, by === accountId ? actor as Login : undefined, { ...details, by })
  }

  function changeRole (actor: Actor, id: string, accountId: string, role: string): Promise<Member> {
    return access.change(actor, id, 'members:manage', async (db, standing) => {
      const member = await requireMember(db, id, accountId)
      roles.requireCovering(standing.role, roles.check(role), member.role)
      if (member.role === role) return member
      if (member.role === OWNER) await requireOtherOwner(access, db, accountId, id)
      await db.updateTable('memberships').set({ role }).where('organization_id', '=', id).where('account_id', '=', accountId).execute()
      const grantable = roles.names.filter((each) => roles.mayInvite(role, each))
      await db.deleteFrom('invitations').where('organization_id', '=', id).where('account_id', '=', accountId)
        .where('role', 'not in', ['', ...grantable]).execute()
      await record(db, actor, accountId, 'organization-role-changed', { organizationId: id, from: member.role, to: role })
      return { ...member, role }
    })
  }

  return {
    async findMembership (id, accountId) {
      const standing = await findStanding(tools.db, id, accountId)
      return standing === undefined ? null : toMembership(access, standing, accountId)
    },

    async listMembers (actor, id, page = {}) {
      await access.read(actor, id, 'membership')
      return tools.readPage(page, CURSOR, ([time = '-1', accountId = ''] = [], limit) => selectMembers(tools.db, id)
        .where((row) => row(row.refTuple('memberships.created_at', 'account_id'), '>', row.tuple(Number(time), accountId)))
        .orderBy('memberships.created_at').orderBy('account_id').limit(limit).execute(),
      (row) => `${row.created_at}_${row.account_id}`, toMember)
    },

    async getMember (actor, id, accountId) {
      await access.read(actor, id, 'membership')
      return requireMember(tools.db, id, accountId)
    },

    addMember: (id, accountId, role) => tools.withAccount(accountId, async (db) => {
      if (await lockOrganization(db, id) === undefined) throw noOrganization()
      if (await findStanding(db, id, accountId) !== undefined) throw new AlreadyMemberError()
      await join(access, db, { organizationId: id, accountId, role: roles.check(role) }, undefined)
      return requireMember(db, id, accountId)
    }),

    async setRole (actor, id, accountId, role, proof) {
      if (role === OWNER && asksProof(access, actor)) {
        const { role: held } = await access.read(actor, id, 'members:manage')
        const member = await requireMember(tools.db, id, accountId)
        roles.requireCovering(held, OWNER)
        if (member.role === OWNER) return member
        await prove(access, actor, proof)
      }
      return changeRole(actor, id, accountId, role)
    },

    removeMember (actor, id, accountId) {
      const isLeaving = actor !== 'application' && actor?.account?.id === accountId
      return access.change(actor, id, isLeaving ? 'nothing' : 'members:manage', async (db, standing) => {
        const member = await requireMember(db, id, accountId)
        roles.requireCovering(standing.role, member.role)
        if (member.role === OWNER) await requireOtherOwner(access, db, accountId, id)
        await db.deleteFrom('memberships').where('organization_id', '=', id).where('account_id', '=', accountId).execute()
        // Neither an invitation that they sent nor one that they were sent may outlast this.
        await db.deleteFrom('invitations').where('organization_id', '=', id)
          .where((row) => row.or([row('account_id', '=', accountId), row('email', '=', member.email ?? '')])).execute()
        await record(db, actor, accountId, 'organization-left', { organizationId: id })
      })
    }
  }
}
