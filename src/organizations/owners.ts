// An organisation keeps an owner who can log in.
import type { Access } from './access.js'
import { LastOwnerError } from './errors.js'
import { OWNER } from './roles.js'
import type { Db } from './tables.js'

/**
 * Throws unless the account may stop being an owner: of one organisation, or of all that it owns.
 * One who can log in may not leave an organisation to one who cannot. The caller holds the organisations' locks.
 */
export async function requireOtherOwner ({ tools }: Access, db: Db, accountId: string, id?: string): Promise<void> {
  const owned = db.selectFrom('memberships').select('organization_id')
    .where('account_id', '=', accountId).where('role', '=', OWNER)
  const owners = await db.selectFrom('memberships')
    .innerJoin('organizations', 'organizations.id', 'memberships.organization_id')
    .select(['organization_id', 'name', 'account_id', 'leaving_until']).where('role', '=', OWNER)
    .where('organization_id', 'in', id === undefined ? owned : [id]).orderBy('organization_id').execute()
  const prospects = await tools.readProspects(db, owners.map((owner) => owner.account_id))

  const mustLogIn = prospects.get(accountId)?.canLogIn === true
  const withHeir = new Set(owners.filter((owner) => {
    const heir = prospects.get(owner.account_id)
    if (heir === undefined || owner.account_id === accountId) return false
    return !heir.isBeingDeleted && owner.leaving_until < Date.now() && (heir.canLogIn || !mustLogIn)
  }).map((owner) => owner.organization_id))
  const orphan = owners.find((owner) => !withHeir.has(owner.organization_id))
  if (orphan !== undefined) throw new LastOwnerError(orphan.name)
}

export async function refuseLastOwnersDeletion (access: Access, db: Db, accountId: string): Promise<void> {
  // All of them, since it may just be becoming an owner, and in one order on every node.
  const joined = db.selectFrom('memberships').select('organization_id').where('account_id', '=', accountId)
  await db.selectFrom('organizations').select('id').where('id', 'in', joined).orderBy('id').forNoKeyUpdate().execute()
  await requireOtherOwner(access, db, accountId)
}
