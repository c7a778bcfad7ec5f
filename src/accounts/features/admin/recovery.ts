// What an administrator does for an owner who has lost an account, or shares it with an intruder.
import { isUnconfirmed, toAccount, type Account, type WayInSummary } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { NoEmailError } from '../../kernel/errors.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { assignAddress, findClaimants } from '../../kernel/lifecycle/address.js'
import { endLogins, markOccasion } from '../../kernel/lifecycle/occasions.js'
import { readWaysIn } from '../../kernel/proof/ways-in.js'
import { administer, refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { deliver, dispatch, notify } from '../../kernel/messages/delivery.js'
import { replaceUnproved } from '../attributes/stored.js'
import { issueReset } from '../passwords/reset.js'

export async function listWaysIn (context: Context, id: string): Promise<WayInSummary[]> {
  return readWaysIn(context, context.db, await requireAccount(context, id))
}

/** The logins end too, since one of them may have made the change that this undoes. */
export async function setEmail (context: Context, id: string, input: string, by?: Login): Promise<Account> {
  refuseOwnAccount(id, by)
  const email = normalizeEmail(input)
  const claimants = await findClaimants(context.db, email)
  const { before, after, resetToken } = await administer(context, id, by, async (db, before, source) => {
    // Nobody knows whose password a contested account has.
    const losesPassword = before.contested === 1 && isUnconfirmed(before)
    const readdressed = await assignAddress(context, db, before, email, claimants, source)
    const hasLostPassword = losesPassword || (isUnconfirmed(before) && before.password_hash === null)
    const losses = hasLostPassword ? { password_hash: null, attributes: replaceUnproved(before.attributes) } : undefined
    const after = await endLogins(context, db, readdressed, undefined, losses)
    return { before, after, resetToken: losesPassword ? await issueReset(context, db, after) : undefined }
  }, claimants)

  if (before.email !== email) notify(context, { account: before, kind: 'email-changed' })
  if (resetToken !== undefined) dispatch(context, id, { kind: 'reset-password', to: email, token: resetToken })
  return toAccount(context, after)
}

/** Leaves the mailbox as the only way in. If `send` fails this rejects, and the account stays secured. */
export async function secure (context: Context, id: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  const { to, token } = await administer(context, id, by, async (db, account, source) => {
    if (account.email === null) throw new NoEmailError()
    const removed = await readWaysIn(context, db, account)
    await markOccasion(context, db, 'secured', account)
    await record(db, id, 'account-secured', source, { removed: removed.map(({ type, name }) => ({ type, name })) })
    return { to: account.email, token: await issueReset(context, db, account) }
  })
  await deliver(context, id, token === undefined
    ? { kind: 'ways-in-changed', to, waysIn: await listWaysIn(context, id) }
    : { kind: 'reset-password', to, token, waysIn: [] })
  // An intruder may have used up these rate limits, which would keep the owner out.
  for (const name of ['passwordCheck', 'codeGuesses', 'codeGuessesPerDay', 'codeSends'] as const) await context.limiter.reset(name, id)
}
