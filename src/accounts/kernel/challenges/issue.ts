import type { Context } from '../context.js'
import { listAnswerableMethods } from '../proof/factors.js'
import { issueToken } from '../secrets/random-tokens.js'
import type { AccountRow, Db } from '../store/tables.js'
import { CHALLENGE_LIFETIME_MS, type Challenge } from './challenge.js'
import type { ChallengePurpose, ChallengeState } from './state.js'

export async function canAnswer (context: Context, db: Db, accountId: string, state: ChallengeState, method: string): Promise<boolean> {
  if (state.enrols === true || state.step !== undefined || state.excluded?.includes(method)) return false
  const methods: string[] = await listAnswerableMethods(context, db, accountId, state.acceptsOffered) ?? []
  return methods.includes(method)
}

/** What the client is told of a challenge that has been stored. */
export async function describeChallenge (
  context: Context,
  db: Db,
  accountId: string,
  challenge: string,
  { enrols, step, acceptsOffered, excluded }: ChallengePurpose
): Promise<Challenge> {
  if (enrols) return { mfaRequired: true, challenge, methods: [], enrolmentRequired: true }
  if (step !== undefined) return { mfaRequired: true, challenge, methods: [], step }
  const methods = await listAnswerableMethods(context, db, accountId, acceptsOffered) ?? []
  if (methods.length === 0) {
    context.warn({ code: 'FPC_WARN_FACTOR_OFF', accountId },
      'This account cannot log in, since the feature of its second factor is switched off. Switch it on, or call admin.resetMfa().')
  }
  return { mfaRequired: true, challenge, methods: methods.filter((method) => !excluded?.includes(method)) }
}

export function storeChallenge (db: Db, account: AccountRow, { sessionId, ...purpose }: ChallengePurpose): Promise<string> {
  const state: ChallengeState = { generation: account.generation, attempts: 0, sent: {}, ...purpose }
  return issueToken(db, {
    purpose: 'mfa',
    account_id: account.id,
    session_id: sessionId ?? null,
    data: JSON.stringify(state),
    expires_at: Date.now() + CHALLENGE_LIFETIME_MS
  })
}
