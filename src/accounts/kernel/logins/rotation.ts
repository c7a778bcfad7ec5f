// Rotation of refresh and remember-me tokens. Each use gives a new token, and reuse of an old one, a sign of theft, ends the login.
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import type { Client } from '../inputs/client.js'
import { loginLacksRequiredFactor } from '../proof/access.js'
import { findFamily } from '../secrets/family-tokens.js'
import { digest, findStoredToken } from '../secrets/random-tokens.js'
import { withAccountLocked } from '../store/accounts.js'
import { deleteSession, findSessionRow } from '../store/sessions.js'
import type { AccountRow, Db, SessionRow, TokenPurpose, TokenRow } from '../store/tables.js'
import { RETIRED, retireSessionTokens, trimSuccessors, updateToken } from '../store/tokens.js'
import { findReasonToBar, isLive } from './standing.js'

export interface Use {
  db: Db
  session: SessionRow
  account: AccountRow
  /** Whether the token was used moments ago, as by another tab or by a request whose reply was lost. */
  isRepeat: boolean
}

/** More than the tabs and parallel requests of any one browser. */
const MOST_SUCCESSORS = 200

/**
 * A repeat gets a successor of its own. Using any successor retires the rest, so one browser, which keeps one of
 * them, goes on. Of two holders nobody knows which is the owner, so a retired token ends the session for both.
 */
export async function rotate<Result> (
  context: Context,
  purpose: TokenPurpose,
  text: string,
  client: Client | undefined,
  renew: (use: Use) => Promise<Result>,
  { retryKey, isLimited = false }: { retryKey?: string | undefined, isLimited?: boolean } = {}
): Promise<Result | undefined> {
  const seen = await findStoredToken(context.db, purpose, text)
  const family = seen === undefined ? await findFamily(context, purpose, text) : undefined
  const [accountId, sessionId] = [seen?.account_id ?? family?.account_id, seen?.session_id ?? family?.id]
  if (accountId === undefined || sessionId === undefined) return undefined
  const keyHash = typeof retryKey === 'string' && retryKey !== '' ? digest(retryKey) : ''
  const isUnspent = seen !== undefined && isUsable(context, seen, keyHash)
  if (isUnspent && await lacksFactor(context, sessionId)) return undefined
  // A reuse is not limited, or a thief could use the limit up and never be found out.
  if (isLimited && isUnspent) await context.limiter.spend('refreshes', sessionId)

  return withAccountLocked(context.db, accountId, async (db, account) => {
    const session = await findSessionRow(db, 'id', sessionId)
    if (session === undefined || account === undefined) return undefined
    if (!isLive(context, session) || findReasonToBar(context, account) !== undefined) return undefined

    const token = await findStoredToken(db, purpose, text)
    if (token === undefined || !isUsable(context, token, keyHash)) {
      await deleteSession(db, session)
      await record(db, account.id, 'token-reused', { client }, { purpose })
      return undefined
    }
    const isRepeat = token.used_at !== null
    if (isRepeat) {
      await trimSuccessors(db, session.id, purpose, MOST_SUCCESSORS)
    } else {
      await retireSessionTokens(db, session.id, purpose, token.hash)
      await updateToken(db, token.hash, { used_at: Date.now(), data: (token.data ?? '') + keyHash })
    }
    return renew({ db, session, account, isRepeat })
  })
}

// A login that is open goes on when a second factor comes to be required, but it is not prolonged.
async function lacksFactor (context: Context, sessionId: string): Promise<boolean> {
  const session = context.provided.factorRules.isInUse ? await findSessionRow(context.db, 'id', sessionId) : undefined
  return session !== undefined && loginLacksRequiredFactor(context, session)
}

function isUsable ({ settings: { lifetimes: { tokenRetry } } }: Context, token: TokenRow, keyHash: string): boolean {
  if (token.used_at === null) return true
  // Another node's clock may be ahead.
  const isSoon = Math.abs(Date.now() - token.used_at) < tokenRetry * 1000
  // A copy that was taken before the first use lacks the key that its sender chose.
  const isSameSender = tokenRetry > 0 && keyHash !== '' && token.data?.endsWith(keyHash) === true
  return token.used_at !== RETIRED && (isSoon || isSameSender)
}

/** The login of a token, spent or not. */
export async function findLoginIdOf (context: Context, purpose: TokenPurpose, text: unknown): Promise<string | undefined> {
  return (await findStoredToken(context.db, purpose, text))?.session_id ?? (await findFamily(context, purpose, text))?.id
}
