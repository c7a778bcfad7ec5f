import { toAccount, type Account } from '../account.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidTokenError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { normalizeEmail } from '../inputs/email-address.js'
import { startResponseFloor } from '../limits/response-floor.js'
import { proveIdentity, withActing } from '../logins/acting.js'
import { sourceOf, type Login } from '../logins/login.js'
import { dispatch, limitMail } from '../messages/delivery.js'
import { issueToken, withTokenLocked } from '../secrets/random-tokens.js'
import { findAccount, updateAccount } from '../store/accounts.js'
import { deleteTokens } from '../store/tokens.js'

/** Resolves the same whether or not the new address is taken. */
export async function changeEmail (context: Context, login: Login, input: { email: string, password?: string | undefined }): Promise<void> {
  const email = normalizeEmail(input.email)
  const source = sourceOf(login)
  await proveIdentity(context, login, input.password)
  const floor = startResponseFloor(context)
  await limitMail(context, 'change-email', email, source.client)

  const holder = await findAccount(context.db, 'email', email)
  const token = await withActing(context, login, async (db, { account }) => {
    await deleteTokens(db, account.id, ['change-email'])
    await record(db, account.id, 'email-change-requested', source)
    if (holder !== undefined) return undefined
    return issueToken(db, { purpose: 'change-email', account_id: account.id, data: email, expires_at: Date.now() + context.settings.lifetimes.confirmation * 1000 })
  })
  // A failure goes into the asker's log either way, or its absence would show that the address is taken.
  dispatch(context, login.account.id, token === undefined ? { kind: 'account-exists', to: email } : { kind: 'change-email', to: email, token })
  await floor()
}

export async function confirmEmailChange (context: Context, { token }: { token: string }, client?: Client): Promise<Account> {
  const change = await withTokenLocked(context.db, 'change-email', token, async (db, { data: email }, before) => {
    // Links sent to the old address must not work for the new one.
    await deleteTokens(db, before.id, ['change-email', 'confirm-email', 'reset-password'])
    await record(db, before.id, 'email-changed', { client })
    return { before, after: await updateAccount(db, before.id, { email, email_verified_at: Date.now(), contested: 0, generation: before.generation + 1 }) }
  })
  if (change === undefined) throw new InvalidTokenError()

  const { before, after } = change
  if (before.email_verified_at !== null) dispatch(context, before.id, { kind: 'email-changed', to: before.email! })
  return toAccount(after)
}
