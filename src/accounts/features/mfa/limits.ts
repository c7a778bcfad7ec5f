import type { Context } from '../../kernel/context.js'
import { refundingFailure, spendAll } from '../../kernel/limits/refunds.js'

/**
 * Texts are counted per number too, or many accounts could run up a bill on one phone. Anyone can name a number
 * in an enrolment, so those are counted apart, and cannot use up the texts that its owner logs in with.
 */
export async function withSendLimit (
  { limiter }: Context,
  { accountId, purpose, phone }: { accountId: string, purpose: 'enrolment' | 'challenge', phone: string | null },
  send: () => Promise<void>
): Promise<void> {
  const refund = await spendAll(
    () => limiter.spend('codeSends', accountId),
    () => limiter.spend('smsPerDay', phone && accountId),
    () => limiter.spend('smsPerDay', phone && `${purpose} ${phone}`))
  await refundingFailure(refund, send)
}
