// Ties a login to the provider's session that it came from, so that either can end the other.
import type { EndedSession, ProvenIdentity } from '../../../oauth/flow/identity.js'
import { readIfReadable } from '../../../oauth/tokens/vault.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { noteEnding, type Upstream } from '../../kernel/logins/upstream.js'
import { findTie } from '../../kernel/logins/visit.js'
import { digest } from '../../kernel/secrets/random-tokens.js'
import { withAccountLocked } from '../../kernel/store/accounts.js'
import { addPoint, readPoints } from '../../kernel/store/limits.js'
import { deleteSession, findSessionRow } from '../../kernel/store/sessions.js'
import type { Db, SessionRow } from '../../kernel/store/tables.js'

const keyOf = (provider: string, value: string): string => digest(`${provider} ${value}`)

/** The ID token is kept only where a logout will need it. */
export function toUpstream ({ cipher }: Context, accountId: string, identity: ProvenIdentity, keepsIdToken: boolean): Upstream | undefined {
  const { session, profile: { provider } } = identity
  if (session === undefined) return undefined
  const columns = {
    upstream: provider,
    upstream_subject: keyOf(provider, session.subject),
    upstream_session: session.id === undefined ? null : keyOf(provider, session.id),
    upstream_sealed: keepsIdToken ? cipher.seal(session.idToken, accountId) : null,
    proved_at: session.provedAt ?? null
  }
  return { columns, seenAt: Date.now() }
}

export async function findProviderSession (
  context: Context,
  user: unknown
): Promise<{ provider: string, idToken: string | undefined } | undefined> {
  const login = findTie(context, user)?.login
  const own = login && await findSessionRow(context.db, 'id', login.id)
  // A logout from an impersonation ends its administrator's login too, unless they came with tokens.
  const parentId = own?.mode === 'cookie' ? own.parent_id : null
  const row = parentId === null ? own : await findSessionRow(context.db, 'id', parentId)
  if (!row?.upstream) return undefined
  const { upstream: provider, upstream_sealed: sealed, account_id: accountId } = row
  return { provider, idToken: sealed === null ? undefined : await readIfReadable(() => context.cipher.open(sealed, accountId)) }
}

/** The token is noted last, so that a provider can try again after a failure. A repeat must not end logins made since. */
export async function endProviderSession ({ db }: Context, provider: string, ended: EndedSession): Promise<void> {
  const tokenKey = `logoutToken:${keyOf(provider, ended.tokenId)}`
  if (await readPoints(db, tokenKey, Date.now()) > 0) return
  await noteEnding(db, keyOf(provider, ended.id ?? ended.subject!))

  for (const accountId of new Set((await listMatching(db, provider, ended)).map((row) => row.account_id))) {
    // Read again under the lock, since a login may be being replaced by one with another id.
    await withAccountLocked(db, accountId, async (locked) => {
      const rows = (await listMatching(locked, provider, ended)).filter((row) => row.account_id === accountId)
      for (const row of rows) await deleteSession(locked, row)
      if (rows.length > 0) await record(locked, accountId, 'logout', {}, { provider })
    })
  }
  await addPoint(db, tokenKey, Date.now(), Math.min(ended.expiresAt, Number.MAX_SAFE_INTEGER))
}

// A login whose ID token named no session may belong to any of its user's.
async function listMatching (db: Db, provider: string, { id, subject }: EndedSession): Promise<SessionRow[]> {
  const [column, value] = subject === undefined ? ['upstream_session', id!] as const : ['upstream_subject', subject] as const
  const rows = await db.selectFrom('sessions').selectAll().where(column, '=', keyOf(provider, value)).execute()
  return rows.filter((row) => id === undefined || row.upstream_session === null || row.upstream_session === keyOf(provider, id))
}
