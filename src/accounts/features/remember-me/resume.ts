import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import type { Client } from '../../kernel/inputs/client.js'
import { grantCookie } from '../../kernel/logins/grants.js'
import { REMEMBERED, toLogin, type CookieGrant, type Login } from '../../kernel/logins/login.js'
import { rotate } from '../../kernel/logins/rotation.js'
import { deriveSessionSecret, findSessionSecret } from '../../kernel/secrets/session-secrets.js'

/** With no new tokens in the result, the session has been given another secret since this token was used. */
export async function resumeRemembered (
  context: Context,
  rememberToken: string,
  client?: Client
): Promise<CookieGrant | { login: Login } | null> {
  const resumed = await rotate(context, 'remember', rememberToken, client, async ({ db, session, account, isRepeat }) => {
    if (isRepeat) {
      const secret = findSessionSecret(context, rememberToken, session)
      if (secret === undefined) return { login: toLogin(context, { ...session, method: REMEMBERED }, account) }
      return grantCookie(context, db, session, account, secret)
    }
    await record(db, account.id, 'login', { client }, { method: REMEMBERED, mode: 'cookie' })
    const secretExpiresAt = Math.min(session.expires_at, Date.now() + context.settings.lifetimes.session * 1000)
    const renewed = { ...session, method: REMEMBERED, secret_expires_at: secretExpiresAt }
    return grantCookie(context, db, renewed, account, deriveSessionSecret(context, rememberToken))
  })
  return resumed ?? null
}
