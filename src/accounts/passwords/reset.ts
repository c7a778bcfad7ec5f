import { record, type Source } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidTokenError } from '../errors.js'
import { describeClient, type Client } from '../inputs/client.js'
import { normalizeEmail } from '../inputs/email-address.js'
import { startResponseFloor } from '../limits/response-floor.js'
import { dispatch, limitMail } from '../messages/delivery.js'
import { claimAccount } from '../registration/claim.js'
import { findToken, issueToken, withTokenLocked } from '../secrets/random-tokens.js'
import { findAccount, withAccountLocked } from '../store/accounts.js'
import type { AccountRow, Db, TokenPurpose } from '../store/tables.js'
import { checkNewPassword } from './rules.js'

export async function requestPasswordReset (context: Context, input: { email: string }, client?: Client): Promise<void> {
  const email = normalizeEmail(input.email)
  const floor = startResponseFloor(context)
  await limitMail(context, 'reset-password', email, client)
  const account = await findAccount(context.db, 'email', email)
  const token = account && await beginReset(context, account, { client })
  if (account !== undefined && token !== undefined) dispatch(context, account.id, { kind: 'reset-password', to: email, token })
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

export function issueReset ({ settings }: Context, db: Db, account: AccountRow): Promise<string> {
  return issueToken(db, { purpose: 'reset-password', account_id: account.id, expires_at: Date.now() + settings.lifetimes.reset * 1000 })
}

/** It logs nobody in: the new password goes through the gate like any other. */
export async function resetPassword (context: Context, { token, password }: { token: string, password: string }, client?: Client): Promise<void> {
  const hash = await hashForToken(context, 'reset-password', token, password)
  const account = await withTokenLocked(context.db, 'reset-password', token, async (db, _token, found) => {
    await record(db, found.id, 'password-reset', { client })
    return claimAccount(db, found, hash)
  })
  if (account === undefined) throw new InvalidTokenError()

  const { network } = describeClient(client)
  dispatch(context, account.id, { kind: 'password-changed', to: account.email! })
  await context.limiter.reset('loginPerClientAndAccount', network && `${network} ${account.email}`)
}

/** A weak password does not use the token up, and a wrong token costs no hash. */
export async function hashForToken ({ db, hasher, settings }: Context, purpose: TokenPurpose, token: string, input: unknown): Promise<string> {
  const password = checkNewPassword(input, settings.passwords.minLength)
  if (await findToken(db, purpose, token) === undefined) throw new InvalidTokenError()
  return hasher.hash(password)
}
