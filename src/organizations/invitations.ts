import { hash, randomBytes, randomUUID } from 'node:crypto'
import { refusals } from '../accounts/index.js'
import { findStanding, lockOrganization, toOrganization, type Access, type Standing } from './access.js'
import { AlreadyMemberError, InvalidInvitationError, OrganizationFullError, OtherAddressError } from './errors.js'
import { join, requireRoom } from './members.js'
import type { Actor, Invitation, OrganizationMethods } from './methods.js'
import { asksProof, prove } from './proof.js'
import { OWNER } from './roles.js'
import type { Db, InvitationRow } from './tables.js'

export const LONGEST_TOKEN = 256
const MOST_PENDING = 200

const digest = (token: string): string => hash('sha256', token.trim(), 'base64url')

function toInvitation ({ id, email, role, account_id: invitedBy, expires_at: expiresAt }: InvitationRow): Invitation {
  return { id, email, role, invitedBy, expiresAt: new Date(expiresAt) }
}

/** Those that have not expired, and whose sender has not been blocked or had a reset since. */
function selectOpen (db: Db) {
  return db.selectFrom('invitations').leftJoin('accounts', 'accounts.id', 'invitations.account_id')
    .selectAll('invitations').where('expires_at', '>', Date.now())
    .where((row) => row('invitations.account_id', 'is', null).or(row.and([
      row('status', '=', 'normal'),
      row('sender_generation', 'is', null).or('sender_generation', '=', row.ref('generation'))
    ])))
}

function listPending (db: Db, id: string): Promise<InvitationRow[]> {
  return selectOpen(db).where('organization_id', '=', id).orderBy('expires_at').orderBy('invitations.id').execute()
}

type Invitations = Pick<OrganizationMethods, 'invite' | 'listInvitations' | 'withdrawInvitation' | 'inspectInvitation' | 'accept'>

export function createInvitations (access: Access): Invitations {
  const { tools, roles } = access

  /** An invitation is worth only what its sender could grant now. */
  async function findValid (db: Db, token: unknown): Promise<(InvitationRow & { name: string }) | undefined> {
    if (typeof token !== 'string' || token.length > LONGEST_TOKEN) return undefined
    const row = await selectOpen(db).innerJoin('organizations', 'organizations.id', 'invitations.organization_id')
      .select('name').where('token_hash', '=', digest(token)).executeTakeFirst()
    if (row === undefined || !roles.names.includes(row.role)) return undefined
    if (row.account_id === null) return row
    const sender = await findStanding(db, row.organization_id, row.account_id)
    return sender && roles.mayInvite(sender.role, row.role) ? row : undefined
  }

  async function checkInvitable (db: Db, { id, role: held }: Standing, email: string, role: string): Promise<void> {
    const pending = await listPending(db, id)
    const earlier = pending.find((each) => each.email === email)
    roles.requireCovering(held, roles.check(role), earlier?.role ?? role)
    const member = await db.selectFrom('accounts').innerJoin('memberships', 'memberships.account_id', 'accounts.id').select('account_id')
      .where('email', '=', email).where('organization_id', '=', id).executeTakeFirst()
    if (member !== undefined) throw new AlreadyMemberError()
    if (earlier === undefined && pending.length >= MOST_PENDING) throw new OrganizationFullError(`${MOST_PENDING} open invitations`)
    await requireRoom(access, db, id)
  }

  function store (actor: Actor, id: string, email: string, role: string, token: string): Promise<InvitationRow> {
    return access.change(actor, id, 'members:invite', async (db, standing) => {
      await checkInvitable(db, standing, email, role)
      const sender = actor === 'application'
        ? undefined
        : await db.selectFrom('accounts').select(['id', 'generation']).where('id', '=', actor.account.id)
          .executeTakeFirstOrThrow()
      const row: InvitationRow = {
        id: randomUUID(),
        organization_id: id,
        account_id: sender?.id ?? null,
        sender_generation: sender?.generation ?? null,
        email,
        role,
        token_hash: digest(token),
        expires_at: Date.now() + access.invitationLifetime * 1000
      }
      await db.deleteFrom('invitations').where('organization_id', '=', id).where('email', '=', email).execute()
      await db.insertInto('invitations').values(row).execute()
      if (actor !== 'application') {
        await tools.record(db, actor.account.id, 'organization-invited', actor, { organizationId: id, to: email, role })
      }
      return row
    })
  }

  return {
    async invite (actor, id, { email: typed, role, password }) {
      const seen = await access.read(actor, id, 'members:invite')
      const email = tools.normalizeEmail(typed)
      const sender = actor === 'application' ? undefined : actor.account
      // Before the proof and the limits, and again under the lock.
      await checkInvitable(tools.db, seen, email, role)
      if (sender !== undefined && sender.email !== null && !sender.emailVerified) throw refusals.noEmail()
      if (role === OWNER && asksProof(access, actor)) await prove(access, actor, { password })

      // By sender first, so that one stranger cannot keep all invitations from an address.
      const spendings: [string, string][] = sender === undefined
        ? []
        : [['invitations', sender.id], ['mailPerAddress', `${sender.id} ${email}`], ['invitationsPerAddress', email]]
      return tools.limits.count(spendings, async (refund) => {
        const token = randomBytes(32).toString('base64url')
        const row = await store(actor, id, email, role, token)
        const values = { organization: seen.name, role }
        await tools.send(row.account_id, { kind: 'invitation', to: email, token, values, isCounted: true, refund })
        return toInvitation(row)
      })
    },

    async listInvitations (actor, id) {
      await access.read(actor, id, 'members:invite')
      return (await listPending(tools.db, id)).map(toInvitation)
    },

    withdrawInvitation: (actor, id, invitationId) => access.change(actor, id, 'members:invite', async (db, standing) => {
      const row = (await listPending(db, id)).find((each) => each.id === invitationId)
      if (row === undefined) throw refusals.notFound('invitation')
      roles.requireCovering(standing.role, row.role)
      await db.deleteFrom('invitations').where('id', '=', row.id).execute()
    }),

    async inspectInvitation (input) {
      const row = await findValid(tools.db, input?.token)
      return row === undefined ? null : { organizationName: row.name, email: row.email, role: row.role }
    },

    accept: (login, { token }) => tools.withOwner(login, async (db, account) => {
      const seen = await findValid(db, token)
      const row = seen && await lockOrganization(db, seen.organization_id) && await findValid(db, token)
      if (row === undefined) throw new InvalidInvitationError()
      if (account.email !== row.email || !account.emailVerified) throw new OtherAddressError()
      const { organization_id: organizationId, role } = row
      await db.deleteFrom('invitations').where('id', '=', row.id).execute()
      // A member keeps their role, which may be that of the only owner.
      if (await findStanding(db, organizationId, account.id) === undefined) {
        await join(access, db, { organizationId, accountId: account.id, role }, login)
      }
      return toOrganization(access, (await findStanding(db, organizationId, account.id))!)
    })
  }
}
