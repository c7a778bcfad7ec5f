import { errorTypeOf } from '../../../core/engine/result.js'
import { toAccount } from '../account.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { isRefusal, SendFailedError } from '../errors.js'
import { describeClient, type Client } from '../inputs/client.js'
import { within } from '../limits/deadline.js'
import type { Refund } from '../limits/limiter.js'
import { joinRefunds, refundingFailure } from '../limits/refunds.js'
import { findAccount } from '../store/accounts.js'
import type { AccountRow } from '../store/tables.js'
import { compose } from './compose.js'
import type { Draft } from './message.js'

const SEND_TIMEOUT_MS = 30_000
const LONGEST_REASON = 300

/** A message that tells an account's owner what has happened to it. */
export interface Notice extends Omit<Draft, 'to'> {
  account: AccountRow
}

/** Waits for `send`. Its error is not passed on, since it may quote the message. */
export async function deliver (context: Context, accountId: string | null, draft: Draft): Promise<void> {
  try {
    await within(SEND_TIMEOUT_MS, () => composeAndSend(context, accountId, draft))
  } catch (error) {
    const details = { kind: draft.kind, errorType: errorTypeOf(error) }
    context.warn({ ...accountId && { accountId }, ...details, reason: describeFailure(error, draft) }, 'A message could not be sent')
    // The failure is logged already, and the account may be gone by now.
    if (accountId !== null) await record(context.db, accountId, 'send-failed', {}, details).catch(() => {})
    throw new SendFailedError()
  }
}

async function composeAndSend (context: Context, accountId: string | null, draft: Draft): Promise<unknown> {
  const { languages } = context.settings
  const row = languages.readsAccount && accountId !== null ? await findAccount(context.db, 'id', accountId) : undefined
  return context.settings.send(compose(context, draft, languages.choose(draft.client, row ? toAccount(context, row) : null)))
}

/** Calls `send` and does not wait, so that neither its speed nor its failure shows in the answer. A failure is refunded. */
export function dispatch (context: Context, accountId: string | null, draft: Draft, refund: Refund = joinRefunds()): void {
  const delivery: Promise<unknown> = refundingFailure(refund, () => deliver(context, accountId, draft))
    .catch(() => {}).finally(() => context.deliveries.delete(delivery))
  context.deliveries.add(delivery)
}

/** An address that has not been confirmed may be a stranger's, and is told nothing. */
export function notify (context: Context, { account, ...draft }: Notice, client?: Client): void {
  if (account.email_verified_at !== null) dispatch(context, account.id, { ...draft, to: account.email!, client })
}

// The message may be quoted as it was encoded for sending, so any long run of base64 goes too.
function describeFailure (error: unknown, { token, code, to }: Draft): string {
  const message = error instanceof Error ? error.message : typeof error === 'string' ? error : Object(error).message ?? ''
  let text = String(message).replace(/=\r?\n/g, '')
  for (const secret of [token, code, to]) {
    if (secret !== undefined) text = text.replaceAll(secret, '[hidden]')
  }
  return text.replace(/(?<=token=)[\w-]+|[\w+/-]{32,}/g, '[hidden]').slice(0, LONGEST_REASON)
}

/**
 * Runs `work` under the limits on mail. It gets the refund to give to `dispatch`. Mails are counted by kind, so that a
 * stranger who uses up one kind cannot keep another from the owner.
 */
export async function withMailLimit<Result> (
  { limiter }: Context,
  { kind, to, client }: Pick<Draft, 'kind' | 'to' | 'client'>,
  work: (refund: Refund, ofAddressAlone: Refund) => Promise<Result>
): Promise<Result> {
  const ofClient = joinRefunds(await limiter.spend('mailPerClient', describeClient(client).network))
  let ofAddress = joinRefunds()
  try {
    ofAddress = joinRefunds(await limiter.spend('mailPerAddress', `${kind} ${to}`))
    return await work(joinRefunds(ofAddress, ofClient), ofAddress)
  } catch (error) {
    // A refusal is the client's doing and may have been costly, so that count stays.
    await (isRefusal(error) ? ofAddress : joinRefunds(ofClient, ofAddress))()
    throw error
  }
}
