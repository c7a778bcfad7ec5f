// Makes sessions and the secrets that carry them. The caller holds the account's lock.
import { randomUUID } from 'node:crypto'
import type { Context } from '../context.js'
import { describeClient, type Client } from '../inputs/client.js'
import { digest, randomToken } from '../secrets/random-tokens.js'
import { insertSession, updateSession } from '../store/sessions.js'
import type { AccountRow, Db, SessionRow } from '../store/tables.js'
import { toLogin, type CookieGrant, type Grant } from './login.js'

type NewSession = Pick<SessionRow, 'mode' | 'method' | 'expires_at'> & Partial<SessionRow>

export async function startSession (
  context: Context,
  db: Db,
  account: AccountRow,
  fields: NewSession,
  client: Client | undefined,
  sessionToken?: string
): Promise<Grant> {
  const now = Date.now()
  const { ip, user_agent: userAgent } = describeClient(client)
  const session: SessionRow = {
    id: randomUUID(),
    account_id: account.id,
    secret_hash: null,
    secret_expires_at: Math.min(fields.expires_at, now + context.settings.lifetimes.session * 1000),
    remember: 0,
    impersonator_id: null,
    parent_id: null,
    proof: '[]',
    second_factor_at: null,
    proved_at: null,
    full_proof_at: null,
    spent_factors: null,
    upstream: null,
    upstream_subject: null,
    upstream_session: null,
    upstream_sealed: null,
    ip,
    user_agent: userAgent,
    created_at: now,
    last_seen_at: now,
    ...fields
  }
  await insertSession(db, session)
  return session.mode === 'cookie'
    ? grantCookie(context, db, session, account, sessionToken)
    : context.provided.tokenLogins.grant(db, session, account)
}

/** Gives the session a new secret, which ends the one before. */
export async function grantCookie (
  context: Context,
  db: Db,
  session: SessionRow,
  account: AccountRow,
  sessionToken = randomToken()
): Promise<CookieGrant> {
  const { method, secret_expires_at: secretExpiresAt } = session
  await updateSession(db, session.id, {
    secret_hash: digest(sessionToken),
    secret_expires_at: secretExpiresAt,
    method,
    last_seen_at: Date.now()
  })

  const grant: CookieGrant = { mode: 'cookie', login: toLogin(context, session, account), sessionToken }
  if (session.remember === 1) grant.rememberToken = await context.provided.longCookie.issue(db, session)
  return grant
}
