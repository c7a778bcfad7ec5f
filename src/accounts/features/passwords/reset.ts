import { isUnconfirmed } from '../../kernel/account.js'
import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Loss } from '../../kernel/attached-pages.js'
import type { Context } from '../../kernel/context.js'
import { InvalidTokenError } from '../../kernel/errors.js'
import { describeClient, type Client } from '../../kernel/inputs/client.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { prepareClaim } from '../../kernel/lifecycle/claim.js'
import { markOccasion } from '../../kernel/lifecycle/occasions.js'
import { startResponseFloor } from '../../kernel/limits/response-floor.js'
import { dispatch, notify, withMailLimit } from '../../kernel/messages/delivery.js'
import { findStoredToken, issueToken, withTokenLocked } from '../../kernel/secrets/random-tokens.js'
import { findAccountOfUsedLink, noteUsedLinks } from '../../kernel/secrets/used-links.js'
import { findAccount, updateAccount, withAccountLocked } from '../../kernel/store/accounts.js'
import type { AccountRow, Db, TokenPurpose } from '../../kernel/store/tables.js'
import { draftPasswordNotice } from './change.js'
import { checkNewPassword, hashNewPassword, requirePasswordsOn } from './rules.js'

export async function requestPasswordReset (context: Context, input: { email: string }, client?: Client): Promise<void> {
  requirePasswordsOn(context)
  const email = normalizeEmail(input.email)
  const floor = startResponseFloor(context)
  const draft = { kind: 'reset-password', to: email, client } as const
  await withMailLimit(context, draft, async (refund) => {
    const account = await findAccount(context.db, 'email', email)
    const token = account && await beginReset(context, account, { client })
    if (account !== undefined && token !== undefined) dispatch(context, account.id, { ...draft, token }, refund)
  })
  await floor()
}

/** Earlier links stay valid, so that a stranger's requests cannot spoil the one that the owner is about to open. */
export function beginReset (context: Context, { id, email }: AccountRow, source: Source): Promise<string | undefined> {
  return withAccountLocked(context.db, id, async (db, account) => {
    if (account?.email !== email) return undefined
    await record(db, id, 'password-reset-requested', source)
    return issueReset(context, db, account)
  })
}

/** `undefined` while passwords are off. */
export async function issueReset ({ settings, provided }: Context, db: Db, account: AccountRow): Promise<string | undefined> {
  if (!provided.usesPasswords) return undefined
  return issueToken(db, { purpose: 'reset-password', account_id: account.id, expires_at: Date.now() + settings.lifetimes.reset * 1000 })
}

export interface PasswordReset {
  token: string
  password: string
  /** From `register`. If the reset claims an unconfirmed account, that registration's attributes stay. */
  signUpTicket?: string | undefined
}

/** It logs nobody in: the new password goes through the gate like any other. */
export async function resetPassword (context: Context, input: PasswordReset, client?: Client): Promise<void> {
  await carryOutReset(context, input, client)
}

export async function carryOutReset (
  context: Context,
  { token, password, signUpTicket }: PasswordReset,
  client: Client | undefined
): Promise<{ accountId: string, loss: Loss | undefined }> {
  const hash = await hashForLink(context, 'reset-password', token, password)
  const done = hash && await withTokenLocked(context.db, 'reset-password', token, async (db, link, found) => {
    await record(db, found.id, 'password-reset', { client })
    await noteUsedLinks(db, [link])
    const claimant = { client, signUpTicket, setsPassword: true }
    const claim = isUnconfirmed(found) ? await prepareClaim(context, db, found, claimant) : undefined
    await claim?.spend(db, found)
    await markOccasion(context, db, 'password-reset', found)
    const changed = await updateAccount(db, found.id, { password_hash: hash })
    return { claim, notice: await draftPasswordNotice(context, db, changed) }
  })
  if (!done) throw await explainDeadReset(context, token)

  const { claim, notice } = done
  const { network } = describeClient(client)
  claim?.afterwards()
  notify(context, notice, client)
  // The password is set, whatever becomes of this.
  await context.limiter.reset('loginPerClientAndAccount', network && `${network} ${notice.account.email}`).catch(() => {})
  return { accountId: notice.account.id, loss: claim?.findLoss() }
}

/** `undefined` for a link that is not valid, which costs no hash. A weak password does not use the link up. */
export async function hashForLink (context: Context, purpose: TokenPurpose, token: string, input: unknown): Promise<string | undefined> {
  const password = checkNewPassword(context, input)
  return await findStoredToken(context.db, purpose, token) && hashNewPassword(context, password)
}

async function explainDeadReset ({ db }: Context, token: unknown): Promise<Error> {
  const error = new InvalidTokenError()
  if (await findAccountOfUsedLink(db, 'reset-password', token) !== undefined) {
    error.message = 'This link has been used, and a new password has been set. Log in with it, or ask for a new link.'
  }
  return error
}
