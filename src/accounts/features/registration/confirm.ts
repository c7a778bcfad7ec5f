import type { Attributes } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Loss } from '../../kernel/attached-pages.js'
import type { Context } from '../../kernel/context.js'
import { InvalidInputError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { claimAccount, foreseeClaim } from '../../kernel/lifecycle/claim.js'
import { offerRecovery } from '../../kernel/lifecycle/way-back.js'
import { readChoices, type Candidate, type LoginChoices } from '../../kernel/logins/admission.js'
import { dispatch } from '../../kernel/messages/delivery.js'
import type { SignUp } from '../../kernel/provided.js'
import type { Draft } from '../../kernel/messages/message.js'
import { findStoredToken } from '../../kernel/secrets/random-tokens.js'
import { findAccount, updateAccount, withAccountLocked } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { foreseeAttributes, writeAttributes } from '../attributes/change.js'
import { hasUnproved, replaceUnproved, settle } from '../attributes/stored.js'
import { hashForLink, issueReset } from '../passwords/reset.js'
import { explainDeadLink } from './dead-links.js'
import { attributesOfTicket, findTicket } from './tickets.js'

export interface Confirmation<Changes = Attributes> {
  token: string
  /** Replaces the password that the account was registered with. */
  password?: string | undefined
  /** From `register`. The account gets that registration's password and attributes, whoever else has registered the address. */
  signUpTicket?: string | undefined
  /** They are laid over those that stay, and no required one may be missing then. */
  attributes?: Changes | undefined
}

/** The registration that a confirmation is for: the ticket's, or else the one that the account holds. */
interface Registered {
  hasTicket: boolean
  passwordHash: string | null
  /** As the account's column would hold them. */
  attributes: string | null
}

interface Decision {
  kept: SignUp
  losesPassword: boolean
  dropsAttributes: boolean
}

const COMPLETING = { isTrusted: false, mustComplete: true }

/** A link that has checked out, and what confirming with it will do. */
interface Plan extends Required<Pick<Candidate, 'account' | 'changes' | 'findLoss' | 'afterwards'>> {
  spend: (db: Db, account: AccountRow) => Promise<AccountRow>
}

export async function confirmAddress (context: Context, input: Confirmation, client?: Client): Promise<AccountRow> {
  return carryOut(context, await planConfirmation(context, input, client))
}

export async function checkConfirmation (context: Context, input: Confirmation & LoginChoices, client?: Client): Promise<Candidate> {
  const choices = readChoices(input)
  const plan = await planConfirmation(context, input, client)
  const proof = [{ kind: 'confirm-email', counts: 'first', at: Date.now(), viaMailbox: true } as const]
  const login = { ...choices, method: 'confirm-email', client, proof }
  // An account that waits for a review must be able to confirm its address, although it gets no login yet.
  if (plan.account.status !== 'normal') return { ...login, account: await carryOut(context, plan) }
  return { ...login, ...plan, claims: true }
}

async function carryOut ({ db }: Context, { account, spend, afterwards }: Plan): Promise<AccountRow> {
  const confirmed = await withAccountLocked(db, account.id, (locked, found) => spend(locked, found ?? account))
  afterwards?.()
  return confirmed
}

/** An account whose password could have been someone else's comes out with none, and its owner is sent a link to choose one. */
async function planConfirmation (context: Context, input: Confirmation, client: Client | undefined): Promise<Plan> {
  const { token } = input
  // A form sends a field that was left blank.
  const [password, ticket] = [input.password, input.signUpTicket].map((text) => text === '' ? undefined : text)
  const chosen = password === undefined ? undefined : await hashForLink(context, 'confirm-email', token, password)
  const link = await findStoredToken(context.db, 'confirm-email', token)
  const account = link && await findAccount(context.db, 'id', link.account_id)
  if (account === undefined) throw await explainDeadLink(context, 'confirm-email', token)
  const matchedHash = chosen === undefined ? null : await findMatchedHash(context, account, ticket, password!)
  const attributes = context.settings.attributes && input.attributes

  async function requireLink (db: Db): Promise<void> {
    if (await findStoredToken(db, 'confirm-email', token) !== undefined) return
    throw await explainDeadLink({ ...context, db }, 'confirm-email', token)
  }

  async function decide (db: Db, found: AccountRow): Promise<Decision> {
    const registered = await findRegistered(db, found, ticket)
    if (ticket !== undefined && !registered.hasTicket && chosen === undefined) {
      await requireLink(db)
      throw new InvalidInputError('signUpTicket', 'the one from this address\'s registration. Send a "password" instead')
    }
    const losesPassword = found.contested === 1 && !registered.hasTicket && chosen === undefined
    const keptHash = chosen === undefined ? (losesPassword ? null : registered.passwordHash) : matchedHash
    // Attributes stay only with the password that they were registered with.
    const keepsAttributes = keptHash !== null && keptHash === registered.passwordHash
    const column = keepsAttributes ? settle(registered.attributes) : replaceUnproved(found.attributes)
    const dropsAttributes = !keepsAttributes && hasUnproved(found.attributes)
    return { kept: { password_hash: chosen ?? keptHash, attributes: column }, losesPassword, dropsAttributes }
  }

  const { kept } = await decide(context.db, account)
  const foreseen = attributes === undefined ? kept.attributes : foreseeAttributes(context, kept.attributes, attributes, COMPLETING)
  let mail: Draft | undefined
  let loss: Loss | undefined
  return {
    account,
    changes: { ...foreseeClaim(context, account).changes, ...kept, attributes: foreseen },
    async spend (db, found) {
      await requireLink(db)
      const { kept, losesPassword, dropsAttributes } = await decide(db, found)
      await claimAccount(context, db, found)
      const confirmed = await updateAccount(db, found.id, kept)
      await record(db, found.id, 'email-confirmed', { client })
      if (dropsAttributes && attributes === undefined) loss = 'attributes'
      const resetToken = losesPassword ? await issueReset(context, db, confirmed) : undefined
      mail = resetToken === undefined
        ? await offerRecovery(context, db, confirmed, { client })
        : { kind: 'reset-password', to: confirmed.email!, token: resetToken }
      return attributes === undefined ? confirmed : writeAttributes(context, db, confirmed, attributes, COMPLETING, { client })
    },
    findLoss: () => loss,
    afterwards: () => mail && dispatch(context, account.id, { ...mail, client })
  }
}

async function findRegistered (db: Db, account: AccountRow, text: string | undefined): Promise<Registered> {
  const ticket = await findTicket(db, account, text)
  return {
    hasTicket: ticket !== undefined,
    passwordHash: ticket?.passwordHash ?? account.password_hash,
    attributes: ticket === undefined ? account.attributes : attributesOfTicket(account, ticket)
  }
}

/** The registered hash, if the password matches it. It is checked only where attributes depend on it, and outside the lock. */
async function findMatchedHash (
  context: Context,
  account: AccountRow,
  ticket: string | undefined,
  password: string
): Promise<string | null> {
  const { passwordHash, attributes } = await findRegistered(context.db, account, ticket)
  return hasUnproved(attributes) && await context.provided.hasher.verify(passwordHash, password) ? passwordHash : null
}
