// Makes, lists, changes and deletes organisations.
import { randomUUID } from 'node:crypto'
import { refusals } from '../accounts/index.js'
import { toOrganization, type Access } from './access.js'
import { join } from './members.js'
import type { Actor, Organization, OrganizationMethods } from './methods.js'
import { asksProof, prove } from './proof.js'
import { OWNER } from './roles.js'
import { CURSOR, isId, type Db } from './tables.js'

export const LONGEST_NAME = 100

interface Changes {
  name?: string | undefined
  requireSecondFactor?: boolean | undefined
}

export function createManagement (access: Access): Pick<OrganizationMethods, 'create' | 'list' | 'get' | 'update' | 'delete'> {
  const { tools } = access

  function change (actor: Actor, id: string, { name, requireSecondFactor }: Changes): Promise<Organization> {
    return access.change(actor, id, 'organization:update', async (db, before) => {
      if (typeof (requireSecondFactor ?? false) !== 'boolean') throw refusals.invalidInput('requireSecondFactor', 'true or false')
      const changes = {
        name: name === undefined ? before.name : tools.readName('name', name, LONGEST_NAME),
        requires_second_factor: Number(requireSecondFactor ?? before.requires_second_factor)
      }
      if (changes.requires_second_factor !== before.requires_second_factor) {
        if (before.role !== OWNER) throw refusals.forbidden()
        // Or the owner would be shut out of their own settings.
        if (actor !== 'application' && !tools.hasTwoFactors(actor)) throw refusals.secondFactorRequired()
      }
      await db.updateTable('organizations').set(changes).where('id', '=', id).execute()
      const details = { organizationId: id, name: changes.name, requireSecondFactor: changes.requires_second_factor === 1 }
      if (actor !== 'application') await tools.record(db, actor.account.id, 'organization-changed', actor, details)
      return toOrganization(access, { ...before, ...changes }, actor)
    })
  }

  return {
    async create (owner, input) {
      const name = tools.readName('name', input?.name, LONGEST_NAME)
      const row = { id: randomUUID(), name, requires_second_factor: 0, created_at: Date.now() }
      const login = 'account' in owner ? owner : undefined
      async function insert (db: Db, account: { id: string }): Promise<void> {
        await db.insertInto('organizations').values(row).execute()
        await join(access, db, { organizationId: row.id, accountId: account.id, role: OWNER }, login)
      }
      if ('account' in owner) {
        await tools.limits.count([['creations', owner.account.id]], () => tools.withOwner(owner, insert))
      } else {
        await tools.withAccount(owner.accountId, async (db, account) => {
          // It would be left with no owner.
          if ((await tools.readProspects(db, [account.id])).get(account.id)?.isBeingDeleted) {
            throw Object.assign(refusals.forbidden(), { message: 'This account is being deleted.' })
          }
          await insert(db, account)
        })
      }
      return toOrganization(access, { ...row, role: OWNER })
    },

    list: (accountId, page = {}) => tools.readPage(page, CURSOR, async ([time = '-1', id = ''] = [], limit) => {
      if (!isId(accountId)) return []
      return tools.db.selectFrom('memberships').innerJoin('organizations', 'organizations.id', 'memberships.organization_id')
        .selectAll('organizations').select(['role', 'memberships.created_at as joined_at']).where('account_id', '=', accountId)
        .where((row) => row(row.refTuple('memberships.created_at', 'organization_id'), '>', row.tuple(Number(time), id)))
        .orderBy('memberships.created_at').orderBy('organization_id').limit(limit).execute()
    }, (row) => `${row.joined_at}_${row.id}`, (row) => toOrganization(access, row)),

    get: async (actor, id) => toOrganization(access, await access.read(actor, id, 'membership'), actor),

    async update (actor, id, input) {
      if (input.requireSecondFactor !== false || !asksProof(access, actor)) return change(actor, id, input)
      const seen = await access.read(actor, id, 'organization:update')
      // Without proof, it must not undo a requirement that comes meanwhile.
      if (seen.requires_second_factor === 0) return change(actor, id, { name: input.name })
      if (seen.role !== OWNER) throw refusals.forbidden()
      await prove(access, actor, input)
      return change(actor, id, input)
    },

    async delete (actor, id, proof) {
      if (asksProof(access, actor)) {
        await access.read(actor, id, 'organization:delete')
        await prove(access, actor, proof)
      }
      await access.change(actor, id, 'organization:delete', async (db) => {
        // SQLite follows foreign keys only if the application's handle has them switched on.
        for (const table of ['invitations', 'memberships'] as const) {
          await db.deleteFrom(table).where('organization_id', '=', id).execute()
        }
        await db.deleteFrom('organizations').where('id', '=', id).execute()
        if (actor === 'application') return
        await tools.record(db, actor.account.id, 'organization-deleted', actor, { organizationId: id })
      })
    }
  }
}
