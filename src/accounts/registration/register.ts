import { isUnconfirmed } from '../account.js'
import type { Context } from '../context.js'
import { UserIdTakenError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { normalizeEmail } from '../inputs/email-address.js'
import { startResponseFloor } from '../limits/response-floor.js'
import { dispatch, limitMail } from '../messages/delivery.js'
import { refundIfBusy } from '../passwords/hasher.js'
import { checkNewPassword } from '../passwords/rules.js'
import { issueToken } from '../secrets/random-tokens.js'
import { findAccount, updateAccount, withAccountLocked } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'
import { addAccount } from './new-account.js'

export async function register (context: Context, input: { email: string, password: string }, client?: Client): Promise<void> {
  const { db, hasher, settings } = context
  const email = normalizeEmail(input.email)
  const password = checkNewPassword(input.password, settings.passwords.minLength)
  const floor = startResponseFloor(context)
  const refund = await limitMail(context, 'confirm-email', email, client)

  // Either way costs one hash.
  let existing = await findAccount(db, 'email', email)
  if (existing === undefined) {
    const added = await addAccount(context, { email, password_hash: await refundIfBusy(hasher.hash(password), refund) }, { client },
      async (transaction, account) => ({ id: account.id, token: await issueConfirmation(context, transaction, account) }))
    if (added !== undefined) {
      dispatch(context, added.id, { kind: 'confirm-email', to: email, token: added.token })
      return floor()
    }
    existing = await findAccount(db, 'email', email)
    if (existing === undefined) throw new UserIdTakenError()
  }

  // Of two people who register one address, nobody can tell which will open the link. So then neither password counts.
  const isContested = !await refundIfBusy(hasher.verify(existing.password_hash, password), refund)
  if (!await confirmAgain(context, existing, isContested)) dispatch(context, existing.id, { kind: 'account-exists', to: email })
  await floor()
}

export async function resendConfirmation (context: Context, input: { email: string }, client?: Client): Promise<void> {
  const email = normalizeEmail(input.email)
  const floor = startResponseFloor(context)
  await limitMail(context, 'confirm-email', email, client)
  const account = await findAccount(context.db, 'email', email)
  if (account !== undefined) await confirmAgain(context, account, false)
  await floor()
}

/** `false` if there is nothing to confirm. */
async function confirmAgain (context: Context, { id, email }: AccountRow, isContested: boolean): Promise<boolean> {
  const token = await withAccountLocked(context.db, id, async (db, account) => {
    if (account?.email !== email || !isUnconfirmed(account)) return undefined
    if (isContested) await updateAccount(db, id, { contested: 1 })
    return issueConfirmation(context, db, account)
  })
  if (token !== undefined) dispatch(context, id, { kind: 'confirm-email', to: email!, token })
  return token !== undefined
}

function issueConfirmation ({ settings }: Context, db: Db, account: AccountRow): Promise<string> {
  return issueToken(db, { purpose: 'confirm-email', account_id: account.id, expires_at: Date.now() + settings.lifetimes.confirmation * 1000 })
}
