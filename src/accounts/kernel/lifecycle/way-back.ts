// With passwords off there is no reset, so an account that is left with no way in is mailed a link that logs in once.
// Nobody can ask for one by address: that would make the mailbox a way round the site's providers.
import type { WayInSummary } from '../account.js'
import type { Source } from '../activity/events.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { SameFactorError } from '../errors.js'
import { administer } from '../logins/authority.js'
import type { Login } from '../logins/login.js'
import { dispatch } from '../messages/delivery.js'
import type { Draft } from '../messages/message.js'
import { hasOwnWayIn } from '../passport/site-ways-in.js'
import { listAnswerableMethods } from '../proof/factors.js'
import { beginsLogin, canFinishLogin, readWaysIn } from '../proof/ways-in.js'
import { issueToken } from '../secrets/random-tokens.js'
import { findAccount } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'

declare module '../store/tables.js' {
  interface TokenPurposes {
    'recover-account': true
  }
}

declare module '../messages/message.js' {
  interface MessageKinds {
    'recover-account': true
  }
}

declare module '../activity/events.js' {
  interface ActivityTypes {
    'recovery-started': true
  }
}

/** The name of the link's token, message and way in. */
export const RECOVERY = 'recover-account'

const BY_LINK: WayInSummary = { type: 'credential', name: RECOVERY, usesMailbox: true }

async function canFinish (context: Context, db: Db, accountId: string, waysIn: WayInSummary[]): Promise<boolean> {
  const methods = await listAnswerableMethods(context, db, accountId)
  return methods === undefined ? waysIn.some(beginsLogin) : canFinishLogin(context, waysIn, methods)
}

/** Whether the account has no login that can be finished, and no reset could give it one. */
export async function isShutOut (context: Context, db: Db, account: AccountRow): Promise<boolean> {
  if (context.provided.usesPasswords) return false
  return !await canFinish(context, db, account.id, await readWaysIn(context, db, account))
}

/** The link skips no second factor, and a mailed code cannot be its second step. */
export async function requireLinkCanFinish (context: Context, db: Db, accountId: string): Promise<void> {
  if (await canFinish(context, db, accountId, [BY_LINK])) return
  throw Object.assign(new SameFactorError(), {
    reason: 'recovery',
    message: 'After a mailed link, this account could give none of its second factors. First turn those off.'
  })
}

/** The caller holds the lock, has seen that the account has an address, and sends the mail. */
export async function issueRecovery (context: Context, db: Db, account: AccountRow, source: Source): Promise<Draft> {
  const expiresAt = Date.now() + context.settings.lifetimes.confirmation * 1000
  await record(db, account.id, 'recovery-started', source)
  const token = await issueToken(db, { purpose: RECOVERY, account_id: account.id, expires_at: expiresAt })
  return { kind: RECOVERY, to: account.email!, token }
}

// An unconfirmed address may be a stranger's, and its owner can ask for a confirmation.
const canBeMailed = (account: AccountRow): boolean => account.email_verified_at !== null && account.status === 'normal'

/** For an account whose address has just been confirmed: the mail to send, if it has no way in now. */
export async function offerRecovery (
  context: Context,
  db: Db,
  account: AccountRow,
  source: Source
): Promise<Draft | undefined> {
  const isNeeded = canBeMailed(account) && !hasOwnWayIn(context) && await isShutOut(context, db, account)
  return isNeeded ? issueRecovery(context, db, account, source) : undefined
}

/** As `administer`, for work that may take away the account's last login. Its owner is then mailed a link. */
export async function administerWaysIn<Result> (
  context: Context,
  id: string,
  by: Login | undefined,
  work: (db: Db, account: AccountRow, source: Source) => Promise<Result>
): Promise<Result> {
  const { result, mail } = await administer(context, id, by, async (db, before, source) => {
    const wasShutOut = await isShutOut(context, db, before)
    const result = await work(db, before, source)
    const after = (await findAccount(db, 'id', id))!
    if (wasShutOut || !canBeMailed(after) || !await isShutOut(context, db, after)) return { result }
    await requireLinkCanFinish(context, db, id)
    return { result, mail: await issueRecovery(context, db, after, source) }
  })
  if (mail !== undefined) dispatch(context, id, mail)
  return result
}
