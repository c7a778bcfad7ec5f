import type { FastifyRequest } from 'fastify'
import { listAttachedPages, type Loss } from '../attached-pages.js'
import type { Context } from '../context.js'
import type { Client } from '../inputs/client.js'
import { notify } from '../messages/delivery.js'
import type { SignUp } from '../provided.js'
import { updateAccount } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'
import { markOccasion } from './occasions.js'

/**
 * Hands an unconfirmed account to whoever has just proved its mailbox, and drops the ways in and logins that anyone set up before.
 * The caller holds the lock.
 */
export async function claimAccount (context: Context, db: Db, account: AccountRow): Promise<AccountRow> {
  await markOccasion(context, db, 'claimed', account)
  return updateAccount(db, account.id, { contested: 0, email_verified_at: account.email_verified_at ?? Date.now() })
}

type Claimed = 'contested' | 'email_verified_at' | 'password_hash' | 'attributes'

/** For a login that will claim the account when it is committed. */
export function foreseeClaim ({ provided }: Context, account: AccountRow): { claims: true, changes: Pick<AccountRow, Claimed> } {
  const attributes = provided.attributes === undefined ? account.attributes : provided.attributes.withoutUnproved(account.attributes)
  return { claims: true, changes: { contested: 0, email_verified_at: Date.now(), password_hash: null, attributes } }
}

export interface Claimant {
  client: Client | undefined
  signUpTicket?: unknown
  /** Whether the claim comes with a new password, so that the earlier one is no loss. */
  setsPassword?: boolean
}

export interface Claim extends ReturnType<typeof foreseeClaim> {
  /** Claims the account. The caller holds the lock. */
  spend: (db: Db, account: AccountRow) => Promise<AccountRow>
  /** What `spend` has dropped. */
  findLoss: () => Loss | undefined
  /** Tells the owner of that. */
  afterwards: () => void
}

const presented = new WeakMap<object, unknown>()

/** For a route whose claim, if there is one, is made far from its input. */
export function presentTicket (request: FastifyRequest, signUpTicket: unknown): void {
  presented.set(request, signUpTicket)
}

/** A claim that keeps the password and attributes of a sign-up, if its ticket shows that the claimant made it. */
export async function prepareClaim (context: Context, db: Db, account: AccountRow, claimant: Claimant): Promise<Claim> {
  const tickets = listTickets(context, claimant)
  let outcome: { claimed: AccountRow, loss: Loss | undefined } | undefined
  return {
    claims: true,
    changes: { ...foreseeClaim(context, account).changes, ...await findSignUp(context, db, account, tickets) },
    async spend (locked, found) {
      const kept = await findSignUp(context, locked, found, tickets)
      const emptied = await claimAccount(context, locked, found)
      const claimed = kept === undefined ? emptied : await updateAccount(locked, found.id, kept)
      outcome = { claimed, loss: kept === undefined ? lossOf(context, found, claimant) : undefined }
      return claimed
    },
    findLoss: () => outcome?.loss,
    afterwards () {
      if (outcome?.loss) notify(context, { account: outcome.claimed, kind: 'sign-up-dropped' }, claimant.client)
    }
  }
}

function listTickets (context: Context, { client, signUpTicket }: Claimant): unknown[] {
  const request = client !== undefined && 'raw' in client ? client as FastifyRequest : undefined
  const ofBrowser = request && [presented.get(request), ...listAttachedPages(context)[0]?.listTickets(request) ?? []]
  return [signUpTicket, ...ofBrowser ?? []].filter(Boolean)
}

async function findSignUp (context: Context, db: Db, account: AccountRow, tickets: unknown[]): Promise<SignUp | undefined> {
  for (const ticket of tickets) {
    const signUp = await context.provided.findSignUp(db, account, ticket)
    if (signUp !== undefined) return signUp
  }
  return undefined
}

function lossOf ({ provided }: Context, account: AccountRow, { setsPassword }: Claimant): Loss | undefined {
  // Nobody signs up with a form there, and the advice on setting a password would lead nowhere.
  if (!provided.usesPasswords) return undefined
  if (account.password_hash !== null && !setsPassword) return 'password'
  return provided.attributes?.hasUnproved(account.attributes) ? 'attributes' : undefined
}
