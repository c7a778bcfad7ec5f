import type { PendingLogin } from '../logins/admission.js'
import { guessFirstFactor } from '../proof/stored.js'
import type { TokenRow } from '../store/tables.js'
import { CHALLENGE_LIFETIME_MS } from './challenge.js'

/** The `data` of a challenge's token. */
export interface ChallengeState {
  generation: number
  attempts: number
  /** What each method has kept, such as the hash of a code that it sent. */
  sent: Record<string, unknown>
  /** The login to open. A step-up has none, and belongs to a session instead. */
  login?: PendingLogin & { spent?: readonly string[] }
  /** The methods that may not answer, since the first factor was the same thing. */
  excluded?: readonly string[] | undefined
  /** Whether a method that is only offered will do for an account that requires none. */
  acceptsOffered?: boolean
  /** No method answers it. It lets its holder add the account's first. */
  enrols?: boolean
  /** No method answers it either. The login waits for a feature's step of this name. */
  step?: string
}

export type ChallengePurpose = Omit<ChallengeState, 'generation' | 'attempts' | 'sent'> & { sessionId?: string }

export function readState (token: TokenRow): ChallengeState {
  const state: ChallengeState = JSON.parse(token.data!)
  if (state.login === undefined || state.login.proof !== undefined) return state
  // An earlier release began this login.
  const first = guessFirstFactor(state.login.method, state.excluded, token.expires_at - CHALLENGE_LIFETIME_MS)
  return { ...state, login: { ...state.login, proof: [first] } }
}
