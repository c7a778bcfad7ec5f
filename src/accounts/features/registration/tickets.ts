// A ticket stays with whoever registered. Beside a mailed link, it shows which of an address's registrations was the owner's.
import type { Attributes } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { DAY } from '../../kernel/option-checks.js'
import type { SignUp } from '../../kernel/provided.js'
import { findStoredToken, issueToken } from '../../kernel/secrets/random-tokens.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { replaceUnproved, settle } from '../attributes/stored.js'

/** A ticket outlasts every link that is sent within this time of its registration. */
const RESENDING_SECONDS = 7 * DAY

export interface Ticket {
  passwordHash: string
  /** Whether the account had this password. Its attributes are then the registration's, with any later changes. */
  isHolder: boolean
  attributes?: Attributes | undefined
}

export function issueTicket ({ settings }: Context, db: Db, account: AccountRow, ticket: Ticket): Promise<string> {
  return issueToken(db, {
    purpose: 'sign-up-ticket',
    account_id: account.id,
    data: JSON.stringify(ticket),
    expires_at: Date.now() + (settings.lifetimes.confirmation + RESENDING_SECONDS) * 1000
  })
}

/** `undefined` unless the ticket fits the account. */
export async function findTicket (db: Db, account: AccountRow, text: unknown): Promise<Ticket | undefined> {
  const row = await findStoredToken(db, 'sign-up-ticket', text)
  if (row?.account_id !== account.id) return undefined
  const ticket: Ticket = JSON.parse(row.data!)
  // A ticket must not bring back a password that has been changed since.
  return ticket.isHolder && ticket.passwordHash !== account.password_hash ? undefined : ticket
}

/** The account's column with the attributes of the ticket's registration. */
export function attributesOfTicket ({ attributes }: AccountRow, ticket: Ticket): string | null {
  return ticket.isHolder ? attributes : replaceUnproved(attributes, ticket.attributes)
}

export async function findSignUp (db: Db, account: AccountRow, text: unknown): Promise<SignUp | undefined> {
  const ticket = await findTicket(db, account, text)
  return ticket && { password_hash: ticket.passwordHash, attributes: settle(attributesOfTicket(account, ticket)) }
}
