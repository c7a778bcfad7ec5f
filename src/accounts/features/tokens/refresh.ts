import { randomUUID } from 'node:crypto'
import type { Context } from '../../kernel/context.js'
import type { Client } from '../../kernel/inputs/client.js'
import { endSession } from '../../kernel/logins/ending.js'
import { openAdmitted } from '../../kernel/logins/pipeline.js'
import { toLogin, type TokenGrant } from '../../kernel/logins/login.js'
import { findLoginIdOf, rotate } from '../../kernel/logins/rotation.js'
import { requireAdmission } from '../../kernel/logins/users.js'
import { issueRotating } from '../../kernel/secrets/family-tokens.js'
import { updateSession } from '../../kernel/store/sessions.js'
import type { AccountRow, Db, SessionRow } from '../../kernel/store/tables.js'
import { accessTokensOf } from './access-tokens.js'
import { InvalidRefreshTokenError } from './errors.js'

export async function grantTokens (context: Context, db: Db, session: SessionRow, account: AccountRow): Promise<TokenGrant> {
  const { settings } = context
  const now = Date.now()
  const expiresAt = Math.min(session.expires_at, now + settings.lifetimes.refreshToken * 1000)
  await updateSession(db, session.id, { last_seen_at: now })
  return {
    mode: 'token',
    login: toLogin(context, session, account),
    tokenType: 'Bearer',
    accessToken: accessTokensOf(context).sign({ sub: account.id, sid: session.id, jti: randomUUID() }),
    expiresIn: Math.min(settings.lifetimes.accessToken, Math.ceil((session.expires_at - now) / 1000)),
    refreshToken: await issueRotating(context, db, 'refresh', session, expiresAt)
  }
}

export async function refresh (
  context: Context,
  { refreshToken, retryKey }: { refreshToken: string, retryKey?: string | undefined },
  client?: Client
): Promise<TokenGrant> {
  const grant = await rotate(context, 'refresh', refreshToken, client, ({ db, session, account }) => {
    return grantTokens(context, db, session, account)
  }, { retryKey, isLimited: true })
  if (grant === undefined) throw new InvalidRefreshTokenError()
  return grant
}

export async function revokeRefreshToken (context: Context, { refreshToken }: { refreshToken: string }, client?: Client): Promise<void> {
  await endSession(context, await findLoginIdOf(context, 'refresh', refreshToken), client)
}

export async function issueTokens (context: Context, user: unknown): Promise<TokenGrant> {
  return await openAdmitted(context, requireAdmission(context, user), { mode: 'token' }) as TokenGrant
}
