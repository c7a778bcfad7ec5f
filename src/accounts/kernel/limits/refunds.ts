// A limit on actions counts only what has happened.
import type { Refund } from './limiter.js'

/** A refund that fails must not hide the failure that it is for. It is made only once. */
export function joinRefunds (...refunds: Refund[]): Refund {
  return async () => {
    for (const refund of refunds.splice(0)) await refund().catch(() => {})
  }
}

/** Spends under each limit in turn. If one refuses, nothing has happened, and the earlier ones are refunded. */
export async function spendAll (...spends: (() => Promise<Refund>)[]): Promise<Refund> {
  const refunds: Refund[] = []
  for (const spend of spends) refunds.push(await refundingFailure(joinRefunds(...refunds), spend))
  return joinRefunds(...refunds)
}

export async function refundingFailure<Result> (refund: Refund, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work()
  } catch (error) {
    await joinRefunds(refund)()
    throw error
  }
}
