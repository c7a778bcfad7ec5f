// What an administrator does for an owner who has lost an account, or shares it with an intruder.
import { isUnconfirmed, toAccount, type Account, type WayInSummary } from '../../kernel/account.js'
import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { NoEmailError } from '../../kernel/errors.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { assignAddress, findClaimants } from '../../kernel/lifecycle/address.js'
import { claimAccount } from '../../kernel/lifecycle/claim.js'
import { endLogins, markOccasion } from '../../kernel/lifecycle/occasions.js'
import { isShutOut, issueRecovery, offerRecovery } from '../../kernel/lifecycle/way-back.js'
import { readWaysIn } from '../../kernel/proof/ways-in.js'
import { administer, refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { deliver, dispatch, notify } from '../../kernel/messages/delivery.js'
import type { Draft } from '../../kernel/messages/message.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { replaceUnproved, settle } from '../attributes/stored.js'
import { issueReset } from '../passwords/reset.js'
import { resetOwnerLimits } from './owner-limits.js'

export async function listWaysIn (context: Context, id: string): Promise<WayInSummary[]> {
  return readWaysIn(context, context.db, await requireAccount(context, id))
}

/** The logins end too, since one of them may have made the change that this undoes. */
export async function setEmail (context: Context, id: string, input: string, by?: Login): Promise<Account> {
  refuseOwnAccount(id, by)
  const email = normalizeEmail(input)
  const claimants = await findClaimants(context.db, email)
  const { before, after, mail } = await administer(context, id, by, async (db, before, source) => {
    const readdressed = await assignAddress(context, db, before, email, claimants, source)
    const after = isUnconfirmed(before)
      ? await claimByAdministrator(context, db, before, readdressed)
      : await endLogins(context, db, readdressed)
    const token = before.contested === 1 && isUnconfirmed(before) ? await issueReset(context, db, after) : undefined
    const mail: Draft | undefined = token === undefined
      ? await offerRecovery(context, db, after, source)
      : { kind: 'reset-password', to: email, token }
    return { before, after, mail }
  }, claimants)

  if (before.email !== email) notify(context, { account: before, kind: 'email-changed' })
  if (mail !== undefined) dispatch(context, id, mail)
  return toAccount(context, after)
}

/** As after a confirmation, only a lone registration's password stays. Nobody knows whose a contested account has. */
async function claimByAdministrator (
  context: Context,
  db: Db,
  { contested, password_hash: hash, attributes }: AccountRow,
  readdressed: AccountRow
): Promise<AccountRow> {
  await claimAccount(context, db, readdressed)
  return updateAccount(db, readdressed.id, contested === 0 && hash !== null
    ? { password_hash: hash, attributes: settle(attributes) }
    : { attributes: replaceUnproved(attributes) })
}

/** Leaves the mailbox as the only way in. If `send` fails this rejects, and the account stays secured. */
export async function secure (
  context: Context,
  id: string,
  by?: Login,
  options?: { email?: string | undefined }
): Promise<void> {
  await secureAt(context, id, by, options?.email, () => {})
}

/** `checkChange` may refuse, if the address turns out not to be the account's present one. */
export async function secureAt (
  context: Context,
  id: string,
  by: Login | undefined,
  address: string | undefined,
  checkChange: () => void
): Promise<void> {
  refuseOwnAccount(id, by)
  const email = address === undefined ? undefined : normalizeEmail(address)
  const claimants = email === undefined ? [] : await findClaimants(context.db, email)
  const { before, mail } = await administer(context, id, by, async (db, before, source) => {
    const removed = await readWaysIn(context, db, before)
    let account = before
    if (email !== undefined && email !== before.email) {
      checkChange()
      account = await assignAddress(context, db, before, email, claimants, source)
      if (isUnconfirmed(before)) {
        await claimAccount(context, db, account)
        account = await updateAccount(db, id, { attributes: replaceUnproved(before.attributes) })
      }
    }
    if (account.email === null) throw new NoEmailError()
    await markOccasion(context, db, 'secured', account)
    await record(db, id, 'account-secured', source, { removed: removed.map(({ type, name }) => ({ type, name })) })
    return { before, mail: await draftWayBack(context, db, account, source) }
  }, claimants)

  if (before.email !== mail.to) notify(context, { account: before, kind: 'email-changed' })
  // Neither may fail for the other's sake.
  try {
    await resetOwnerLimits(context, id, mail.to)
  } finally {
    await deliver(context, id, mail)
  }
}

async function draftWayBack (context: Context, db: Db, account: AccountRow, source: Source): Promise<Draft> {
  const to = account.email!
  const token = await issueReset(context, db, account)
  if (token !== undefined) return { kind: 'reset-password', to, token, waysIn: [] }
  return await isShutOut(context, db, account)
    ? { ...await issueRecovery(context, db, account, source), waysIn: [] }
    : { kind: 'ways-in-changed', to, waysIn: await readWaysIn(context, db, account) }
}
