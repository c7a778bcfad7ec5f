// Finds and updates challenges that have been issued and not yet answered.
import type { Context } from '../context.js'
import { InvalidChallengeError, MethodNotEnabledError } from '../errors.js'
import { findStoredToken, withTokenLocked } from '../secrets/random-tokens.js'
import { findAccount } from '../store/accounts.js'
import type { AccountRow, Db, TokenRow } from '../store/tables.js'
import { updateToken } from '../store/tokens.js'
import { canAnswer } from './issue.js'
import { readState, type ChallengeState } from './state.js'

/** Since the first factor, the password may have been reset or the account banned. */
function isCurrent (token: TokenRow, account: AccountRow | undefined): boolean {
  return readState(token).generation === account?.generation
}

/** Call it before any rate limit is spent, so that whoever knew an earlier password cannot use up the owner's attempts. */
export async function findChallenge ({ db }: Context, challenge: unknown): Promise<TokenRow> {
  const token = await findStoredToken(db, 'mfa', challenge)
  if (token === undefined || !isCurrent(token, await findAccount(db, 'id', token.account_id))) throw new InvalidChallengeError()
  return token
}

export async function withChallenge<Result> (
  context: Context,
  challenge: string,
  work: (db: Db, token: TokenRow, state: ChallengeState, account: AccountRow) => Promise<Result>
): Promise<Result> {
  const result = await withTokenLocked(context.db, 'mfa', challenge, async (db, token, account) =>
    isCurrent(token, account) ? work(db, token, readState(token), account) : undefined)
  if (result === undefined) throw new InvalidChallengeError()
  return result
}

/** Keeps something for one method with a challenge, such as a nonce, in place of what it kept before. */
export function updateChallenge<Kept> (
  context: Context,
  challenge: string,
  method: string,
  make: (db: Db, account: AccountRow, challengeId: string) => Promise<Kept>
): Promise<{ kept: Kept }> {
  return withChallenge(context, challenge, async (db, token, state, account) => {
    if (!await canAnswer(context, db, account.id, state, method)) throw new MethodNotEnabledError(method)
    const kept = await make(db, account, token.hash)
    await updateToken(db, token.hash, { data: JSON.stringify({ ...state, sent: { ...state.sent, [method]: kept } }) })
    return { kept }
  })
}
