import { isUnconfirmed, toAccount, type Account } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { describeClient, type Client } from '../../kernel/inputs/client.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { assignAddress, findClaimants } from '../../kernel/lifecycle/address.js'
import { offerRecovery } from '../../kernel/lifecycle/way-back.js'
import type { Refund } from '../../kernel/limits/limiter.js'
import { startResponseFloor } from '../../kernel/limits/response-floor.js'
import { withActing } from '../../kernel/logins/acting.js'
import { proveIdentity } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { dispatch, notify, withMailLimit } from '../../kernel/messages/delivery.js'
import type { Draft } from '../../kernel/messages/message.js'
import { digest, findStoredToken, issueToken } from '../../kernel/secrets/random-tokens.js'
import { noteUsedLinks } from '../../kernel/secrets/used-links.js'
import { findAccount, withAccountsLocked } from '../../kernel/store/accounts.js'
import { isKnownClient } from '../../kernel/store/activity.js'
import { insertReceipt, listReceipts } from '../../kernel/store/receipts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { deleteTokens, listTokenRows } from '../../kernel/store/tokens.js'
import { claimForAsker } from './asker-claim.js'
import { explainDeadLink } from './dead-links.js'
import { AddressContestedError } from './errors.js'

const askerOf = (linkHash: string): string => digest(`asker ${linkHash}`)

/** Resolves the same whether or not the new address is taken. */
export async function changeEmail (context: Context, login: Login, input: { email: string, password?: string | undefined }): Promise<void> {
  const email = normalizeEmail(input.email)
  const { client } = sourceOf(login)
  await proveIdentity(context, login, input.password)
  const floor = startResponseFloor(context)
  await withMailLimit(context, { kind: 'change-email', to: email, client }, (refund) => requestChange(context, login, email, refund))
  await floor()
}

async function requestChange (context: Context, login: Login, email: string, refund: Refund): Promise<void> {
  const source = sourceOf(login)
  const holder = await findAccount(context.db, 'email', email)
  // An account's own unconfirmed address needs a confirmation, which also ends what others began.
  const isTaken = holder !== undefined && (!isUnconfirmed(holder) || holder.id === login.account.id)
  const { account, token } = await withActing(context, login, async (db, { account }) => {
    await deleteTokens(db, account.id, ['change-email'])
    await record(db, account.id, 'email-change-requested', source, { from: account.email, to: email })
    if (isTaken) return { account }
    const expiresAt = Date.now() + context.settings.lifetimes.confirmation * 1000
    const token = await issueToken(db, { purpose: 'change-email', account_id: account.id, data: email, expires_at: expiresAt })
    await insertReceipt(db, { kind: 'asker', hash: askerOf(digest(token)), account_id: account.id, data: login.id, expires_at: expiresAt })
    return { account, token }
  })
  // While it is still theirs, the owner can stop the change with a reset.
  if (account.email !== email) notify(context, { account, kind: 'email-change-requested' }, source.client)
  const reader = { to: email, client: source.client }
  // A failure goes into the asker's log either way, or its absence would show that the address is taken.
  const draft: Draft = token === undefined ? { kind: 'account-exists', ...reader } : { kind: 'change-email', token, ...reader }
  dispatch(context, account.id, draft, refund)
}

export async function confirmEmailChange (context: Context, { token: text }: { token: string }, client?: Client): Promise<Account> {
  const seen = await findStoredToken(context.db, 'change-email', text)
  const claimants = seen === undefined ? [] : await findClaimants(context.db, seen.data!)
  const change = seen && await withAccountsLocked(context.db, seen.account_id, claimants, async (db, before) => {
    const token = await findStoredToken(db, 'change-email', text)
    if (token === undefined || before === undefined) return undefined
    await requireAsker(db, before, claimants, client)
    // The login that asked stays, even if the old mailbox opened it.
    const [asker] = await listReceipts(db, 'asker', [askerOf(token.hash)], Date.now())
    const askerId = asker?.data ?? undefined
    const moved = await assignAddress(context, db, before, token.data!, claimants, { client }, askerId)
    const after = isUnconfirmed(before) ? await claimForAsker(context, db, moved, askerId) : moved
    const mail = isUnconfirmed(before) ? await offerRecovery(context, db, after, { client }) : undefined
    await noteUsedLinks(db, [token])
    return { before, after, mail }
  })
  if (change === undefined) throw await explainDeadLink(context, 'change-email', text)

  notify(context, { account: change.before, kind: 'email-changed' }, client)
  if (change.mail !== undefined) dispatch(context, change.after.id, { ...change.mail, client })
  return toAccount(context, change.after)
}

// Someone who has just registered is waiting for a link, and may open a stranger's in place of their own.
async function requireAsker (db: Db, asker: AccountRow, [claimantId]: string[], client: Client | undefined): Promise<void> {
  if (claimantId === undefined || client === undefined) return
  const isAwaitingLink = (await listTokenRows(db, claimantId, ['confirm-email'], Date.now())).length > 0
  if (isAwaitingLink && !await isKnownClient(db, asker.id, describeClient(client))) throw new AddressContestedError()
}
