// Finds the login that a secret carries.
import type { JwtClaims } from '../../jwt/verifier.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidRefreshTokenError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { isId } from '../inputs/fields.js'
import { digest, LONGEST_TOKEN_INPUT, withTokenLocked } from '../secrets/random-tokens.js'
import { deleteSession, findSessionRow, updateSession } from '../store/sessions.js'
import type { AccountRow, Db, SessionRow } from '../store/tables.js'
import { updateToken } from '../store/tokens.js'
import { refusalOf } from './gate.js'
import { grantCookie, grantTokens } from './grants.js'
import { loginFromRow, REMEMBERED, toLogin, type CookieGrant, type Login, type TokenGrant } from './login.js'

const LONGEST_ACCESS_TOKEN = 8192
const LONGEST_UNSEEN_MS = 5 * 60_000
/** How long a browser's parallel requests may still bring a remember-me token that one of them has used. */
const REMEMBER_GRACE_MS = 10_000

type Times = Pick<SessionRow, 'secret_expires_at' | 'last_seen_at'>

function isSecretLive ({ settings }: Context, session: Times, now: number): boolean {
  return session.secret_expires_at > now && session.last_seen_at + settings.lifetimes.sessionIdle * 1000 > now
}

/** Whether anything can still use the session. */
export function isLive (context: Context, session: SessionRow, now = Date.now()): boolean {
  if (session.expires_at <= now) return false
  return session.mode === 'token'
    ? session.last_seen_at + Math.max(context.settings.lifetimes.refreshToken, context.settings.lifetimes.accessToken) * 1000 > now
    : session.remember === 1 || isSecretLive(context, session, now)
}

export async function verifySessionToken (context: Context, sessionToken: string): Promise<Login | null> {
  if (typeof sessionToken !== 'string' || sessionToken.length > LONGEST_TOKEN_INPUT) return null
  const row = await context.findLoginBy.secret(digest(sessionToken))
  const now = Date.now()
  if (row === undefined || !isSecretLive(context, row, now) || refusalOf(context, row) !== undefined) return null

  // Noted now and then rather than on each request, so the idle limit can strike up to a tenth early.
  if (now - row.last_seen_at > Math.min(LONGEST_UNSEEN_MS, context.settings.lifetimes.sessionIdle * 100)) {
    await updateSession(context.db, row.id, { last_seen_at: now })
  }
  return loginFromRow(row)
}

export async function verifyAccessToken (context: Context, accessToken: string): Promise<Login | null> {
  const claims = typeof accessToken === 'string' && accessToken.length <= LONGEST_ACCESS_TOKEN ? context.accessTokens.verify(accessToken) : 'invalid'
  return typeof claims === 'string' ? null : findLoginOfClaims(context, claims)
}

export async function findLoginOfClaims (context: Context, { sid, sub }: JwtClaims): Promise<Login | null> {
  const row = isId(sid) ? await context.findLoginBy.id(sid) : undefined
  if (row === undefined || row.mode !== 'token' || row.account_id !== sub || row.expires_at <= Date.now()) return null
  return refusalOf(context, row) === undefined ? loginFromRow(row) : null
}

export async function refresh (context: Context, { refreshToken }: { refreshToken: string }, client?: Client): Promise<TokenGrant> {
  const grant = await rotate(context, 'refresh', refreshToken, client, (db, session, account) => grantTokens(context, db, session, account))
  if (grant === undefined) throw new InvalidRefreshTokenError()
  return grant
}

/** With no new tokens in the result, a parallel request has just been given them. */
export async function resumeRemembered (context: Context, rememberToken: string, client?: Client): Promise<CookieGrant | { login: Login } | null> {
  const resume = async (db: Db, session: SessionRow, account: AccountRow): Promise<CookieGrant> => {
    const secretExpiresAt = Math.min(session.expires_at, Date.now() + context.settings.lifetimes.session * 1000)
    await record(db, account.id, 'login', { client }, { method: REMEMBERED, mode: 'cookie' })
    return grantCookie(db, { ...session, method: REMEMBERED, secret_expires_at: secretExpiresAt }, account)
  }
  return await rotate<CookieGrant | { login: Login }>(context, 'remember', rememberToken, client, resume,
    (usedAt, session, account) => Date.now() - usedAt < REMEMBER_GRACE_MS ? { login: toLogin({ ...session, method: REMEMBERED }, account) } : undefined) ?? null
}

/** A token that comes a second time has been copied. Nobody knows which holder is the owner, so the session ends for both. */
function rotate<Result> (
  context: Context, purpose: 'refresh' | 'remember', text: string, client: Client | undefined,
  renew: (db: Db, session: SessionRow, account: AccountRow) => Promise<Result>,
  tolerate?: (usedAt: number, session: SessionRow, account: AccountRow) => Result | undefined
): Promise<Result | undefined> {
  return withTokenLocked(context.db, purpose, text, async (db, token, account) => {
    const session = await findSessionRow(db, 'id', token.session_id!)
    if (session === undefined || !isLive(context, session) || refusalOf(context, account) !== undefined) return undefined
    if (token.used_at === null) {
      await updateToken(db, token.hash, { used_at: Date.now() })
      return renew(db, session, account)
    }
    const tolerated = tolerate?.(token.used_at, session, account)
    if (tolerated !== undefined) return tolerated
    await deleteSession(db, session)
    await record(db, account.id, 'token-reused', { client }, { purpose })
    return undefined
  })
}
