import { isUnconfirmed, type Attributes } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { LimiterError, RateLimitedError, UserIdTakenError } from '../../kernel/errors.js'
import { describeClient, type Client } from '../../kernel/inputs/client.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { isTicked } from '../../kernel/inputs/fields.js'
import { addAccount } from '../../kernel/lifecycle/new-account.js'
import type { Refund } from '../../kernel/limits/limiter.js'
import { startResponseFloor } from '../../kernel/limits/response-floor.js'
import { dispatch, withMailLimit } from '../../kernel/messages/delivery.js'
import { issueToken, randomToken } from '../../kernel/secrets/random-tokens.js'
import { contestAddress, findAccount, updateAccount, withAccountLocked } from '../../kernel/store/accounts.js'
import { isKnownClient, isMadeByAdmin } from '../../kernel/store/activity.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { checkRegistered, replaceRegistered, storeRegistered } from '../attributes/new-accounts.js'
import { BusyError } from '../passwords/errors.js'
import { checkNewPassword, refuseBreached } from '../passwords/rules.js'
import { issueTicket } from './tickets.js'

export interface Registration<Changes = Attributes> {
  email: string
  password: string
  attributes?: Changes | undefined
}

/** A registration whose input has been checked. */
interface Applicant extends Registration {
  wantsTicket: boolean
  client: Client | undefined
  /** Takes its mail off the limits. */
  refund: Refund
}

export async function register (
  context: Context,
  input: Registration & { signUpTicket?: unknown },
  client?: Client
): Promise<{ signUpTicket: string } | undefined> {
  const email = normalizeEmail(input.email)
  const password = checkNewPassword(context, input.password)
  const attributes = checkRegistered(context, input.attributes)
  const wantsTicket = isTicked(input.signUpTicket)
  const floor = startResponseFloor(context)
  let ticket: string | undefined
  try {
    // The client's count stays if the mail fails, or it could make any number of accounts with addresses that bounce.
    ticket = await withMailLimit(context, { kind: 'confirm-email', to: email, client },
      (_all, refund) => registerOrNote(context, { email, password, attributes, wantsTicket, client, refund }))
  } catch (error) {
    if (!(error instanceof RateLimitedError || error instanceof BusyError || error instanceof LimiterError)) throw error
    // This may be the owner, whom a stranger's registrations have kept out, and who may now open one of their links.
    if (!await isSameRegistration(context, email, password)) await contestAddress(context.db, email)
    await floor()
    throw error
  }
  await floor()
  // A confirmed address gets a ticket that looks the same and fits nothing.
  return wantsTicket ? { signUpTicket: ticket ?? randomToken() } : undefined
}

// This check has a rate limit of its own, so that refused registrations cannot cost any number of hashes.
async function isSameRegistration (context: Context, email: string, password: string): Promise<boolean> {
  const account = await findAccount(context.db, 'email', email)
  if (account === undefined || !isUnconfirmed(account) || account.contested === 1) return false
  return context.limiter.spend('mailPerAddress', `refused ${email}`)
    .then(() => context.provided.hasher.verify(account.password_hash, password))
    .catch(() => false)
}

/** Gives a ticket if one was asked for and the account is unconfirmed. */
async function registerOrNote (context: Context, applicant: Applicant): Promise<string | undefined> {
  const { db, provided: { hasher } } = context
  const { email, password, wantsTicket, client } = applicant
  await refuseBreached(context, password)

  // A new address and a taken one each cost one hash, or two with a ticket, so timing does not tell them apart.
  let existing = await findAccount(db, 'email', email)
  const ownHash = existing === undefined || wantsTicket ? await hasher.hash(password) : undefined
  if (existing === undefined) {
    if (wantsTicket) await hasher.verify(null, password)
    const added = await addRegistered(context, applicant, ownHash!)
    if (added !== undefined) return added.ticket
    existing = await findAccount(db, 'email', email)
    if (existing === undefined) throw new UserIdTakenError()
  }

  const { id, password_hash: heldHash } = existing
  const isSamePassword = await hasher.verify(heldHash, password)
  return confirmAgain(context, existing, applicant, async (locked, account) => {
    const { attributes } = applicant
    const isHolder = isSamePassword && account.password_hash === heldHash
    // Of two people who register one address, nobody can tell which will open the link. So then neither password counts.
    if (!isSamePassword) await updateAccount(locked, id, { contested: 1 })
    if (isHolder && attributes !== undefined) await replaceRegistered(locked, account, attributes, { client })
    if (!wantsTicket) return undefined
    return issueTicket(context, locked, account, { passwordHash: isHolder ? heldHash! : ownHash!, isHolder, attributes })
  })
}

/** `undefined` if the address has been taken meanwhile. */
async function addRegistered (context: Context, applicant: Applicant, passwordHash: string): Promise<{ ticket?: string } | undefined> {
  const { email, attributes, wantsTicket, client, refund } = applicant
  const fields = { email, password_hash: passwordHash, attributes: storeRegistered(context, attributes) }
  const added = await addAccount(context, fields, { client }, async (db, account) => ({
    id: account.id,
    token: await issueConfirmation(context, db, account),
    ticket: wantsTicket ? await issueTicket(context, db, account, { passwordHash, isHolder: true, attributes }) : undefined
  }))
  if (added !== undefined) dispatch(context, added.id, { kind: 'confirm-email', to: email, token: added.token, client }, refund)
  return added
}

export async function resendConfirmation (context: Context, input: { email: string }, client?: Client): Promise<void> {
  const email = normalizeEmail(input.email)
  const floor = startResponseFloor(context)
  const account = await findAccount(context.db, 'email', email)
  try {
    // Before the limit: whether or not this mail goes out, whoever asked for it is now looking for a link.
    if (account !== undefined && await mayBeAnotherPerson(context, account, client)) await contestAddress(context.db, email)
    await withMailLimit(context, { kind: 'confirm-email', to: email, client },
      async (refund) => account && confirmAgain(context, account, { client, refund }))
  } finally {
    await floor()
  }
}

/** Someone who asks for a link need not be the one who chose the password. Without a client, the application itself asks. */
async function mayBeAnotherPerson ({ db }: Context, account: AccountRow, client: Client | undefined): Promise<boolean> {
  if (client === undefined || !isUnconfirmed(account) || account.password_hash === null) return false
  return !await isKnownClient(db, account.id, describeClient(client)) && !await isMadeByAdmin(db, account.id)
}

/** Mails a new link, or "you already have an account" if the address is confirmed. `alongside` runs only with a new link. */
async function confirmAgain<Extra> (
  context: Context,
  { id, email }: AccountRow,
  { client, refund }: Pick<Applicant, 'client' | 'refund'>,
  alongside?: (db: Db, account: AccountRow) => Promise<Extra>
): Promise<Extra | undefined> {
  const { token, extra } = await withAccountLocked(context.db, id, async (db, account) => {
    if (account?.email !== email || !isUnconfirmed(account)) return {}
    return { extra: await alongside?.(db, account), token: await issueConfirmation(context, db, account) }
  })
  const reader = { to: email!, client }
  dispatch(context, id, token === undefined ? { kind: 'account-exists', ...reader } : { kind: 'confirm-email', token, ...reader }, refund)
  return extra
}

function issueConfirmation ({ settings }: Context, db: Db, account: AccountRow): Promise<string> {
  return issueToken(db, {
    purpose: 'confirm-email',
    account_id: account.id,
    expires_at: Date.now() + settings.lifetimes.confirmation * 1000
  })
}
