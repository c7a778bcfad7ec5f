// Writes a new login, and ends those that its browser had. The caller holds the locks.
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { toProofColumns } from '../proof/stored.js'
import type { LoginPlace } from '../provided.js'
import { randomToken } from '../secrets/random-tokens.js'
import { deriveSessionSecret } from '../secrets/session-secrets.js'
import type { Db, SessionRow } from '../store/tables.js'
import type { Admission } from './admission.js'
import { endLockedSession } from './ending.js'
import { startSession } from './grants.js'
import type { Grant, Mode } from './login.js'
import { supersede } from './superseded.js'

/** How a login is to be opened. */
export interface Opening {
  mode: Mode
  /** If it can set cookies. */
  reply?: LoginPlace['reply']
  /** The logins of that browser, and the digests of the cookies that it has for them. */
  replaced?: { sessions: readonly SessionRow[], cookieHashes: readonly string[] } | undefined
  /** A secret of the form that asks. A second click brings the same, and gets the same login. */
  repeatKey?: string | undefined
}

export interface Opened {
  grant: Grant
  /** What the login's secret was made from, so that a repeat can be given the same. */
  seed: string
  /** For after the commit. */
  afterwards: (() => void) | undefined
}

export function listAccountsOf (opening: Opening | undefined): string[] {
  return opening?.replaced?.sessions.map(({ account_id: accountId }) => accountId) ?? []
}

export async function openLogin (context: Context, db: Db, admission: Admission, opening: Opening): Promise<Opened> {
  const { account, method, client } = admission
  const { mode, reply, repeatKey, replaced: { sessions = [], cookieHashes = [] } = {} } = opening
  const { settings, provided } = context
  const remember = admission.remember && mode === 'cookie'
  const cookieLifetime = remember ? provided.longCookie.lifetime : settings.lifetimes.session
  const lifetime = mode === 'token' ? provided.tokenLogins.lifetime : cookieLifetime

  const afterwards = await provided.beforeLogin(db, account, { client, reply, replacedIds: sessions.map(({ id }) => id) })
  await record(db, account.id, 'login', { client }, { method, mode })
  const fields = {
    ...admission.upstream?.columns,
    ...toProofColumns(context.secondFactors, admission.proof),
    mode,
    method,
    remember: Number(remember),
    expires_at: Date.now() + lifetime * 1000
  }
  const seed = randomToken()
  const grant = await startSession(context, db, account, fields, client, repeatKey && deriveSessionSecret(context, seed))

  for (const { id } of sessions) await endLockedSession(context, db, id, client)
  await supersede(context, db, account.id, cookieHashes, null)
  return { grant, seed, afterwards }
}
