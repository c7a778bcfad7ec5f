// The first mail to an account that an administrator has made. Its reader has asked for nothing, and may be away.
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { isRefusal, SendFailedError } from '../../kernel/errors.js'
import { administer } from '../../kernel/logins/authority.js'
import type { Login } from '../../kernel/logins/login.js'
import { deliver } from '../../kernel/messages/delivery.js'
import type { Draft } from '../../kernel/messages/message.js'
import { issueToken } from '../../kernel/secrets/random-tokens.js'

export type WelcomeOutcome = 'sent' | 'failed' | 'skipped'

/** A mail that fails is an outcome and no error, since the account exists by now. */
export async function sendWelcome (context: Context, id: string, by: Login): Promise<WelcomeOutcome> {
  if (!context.provided.usesPasswords) return 'skipped'
  try {
    const mail = await administer(context, id, by, async (db, { email }, source): Promise<Draft | undefined> => {
      if (email === null) return undefined
      await record(db, id, 'password-reset-requested', source)
      const expiresAt = Date.now() + context.settings.lifetimes.welcome! * 1000
      const token = await issueToken(db, { purpose: 'reset-password', account_id: id, expires_at: expiresAt })
      return { kind: 'reset-password', to: email, token, isWelcome: true }
    })
    if (mail === undefined) return 'skipped'
    await deliver(context, id, mail)
    return 'sent'
  } catch (error) {
    if (error instanceof SendFailedError || isRefusal(error)) return 'failed'
    throw error
  }
}
