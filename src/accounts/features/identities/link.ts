// Adds a provider's identity to an account that is logged in, and takes one away.
import { refused } from '../../../oauth/errors.js'
import type { Identity, ProvenIdentity } from '../../../oauth/flow/identity.js'
import { toAccount, type Account } from '../../kernel/account.js'
import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { NotFoundError, SecondFactorRequiredError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import { administerWaysIn } from '../../kernel/lifecycle/way-back.js'
import { readWaysIn, refuseDeadEnd, requireWayIn } from '../../kernel/proof/ways-in.js'
import { withActing } from '../../kernel/logins/acting.js'
import { refuseOwnAccount, requireAccount } from '../../kernel/logins/authority.js'
import { proveConfirmedOwner, proveIdentity, refuseIfFactorCame, type Proven } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import { isLive } from '../../kernel/logins/standing.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { notify, type Notice } from '../../kernel/messages/delivery.js'
import { withdrawCredential } from '../../kernel/proof/withdrawal.js'
import { findStoredToken, issueToken, withTokenLocked } from '../../kernel/secrets/random-tokens.js'
import { findAccount } from '../../kernel/store/accounts.js'
import { findSessionRow } from '../../kernel/store/sessions.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { deleteToken } from '../../kernel/store/tokens.js'
import { deleteIdentity, findIdentity, insertIdentity, listIdentityRows } from './store.js'
import { keepTokens } from './vault.js'

export interface LinkedIdentity {
  provider: string
  /** The provider's id of the user. */
  subject: string
  createdAt: Date
}

/** A provider's name as a login's method, and in a record of proof. */
export const kindOf = (provider: string): string => `oauth:${provider}`

const TICKET_LIFETIME_MS = 10 * 60_000

export async function listIdentities (context: Context, accountId: string): Promise<LinkedIdentity[]> {
  const rows = await listIdentityRows(context.db, (await requireAccount(context, accountId)).id)
  return rows.map(({ provider, subject, created_at: createdAt }) => ({ provider, subject, createdAt: new Date(createdAt) }))
}

export async function issueLinkTicket (context: Context, login: Login, provider: string, password: unknown): Promise<string> {
  await proveConfirmedOwner(context, login, password)
  return withActing(context, login, (db, { account, session }) => issueToken(db, {
    purpose: 'link',
    account_id: account.id,
    session_id: session.id,
    data: provider,
    expires_at: Date.now() + TICKET_LIFETIME_MS
  }))
}

/** The account that a ticket would link to. It changes nothing. */
export async function checkLinkTicket (context: Context, ticket: string): Promise<Account> {
  const token = await findStoredToken(context.db, 'link', ticket)
  const session = token && await findSessionRow(context.db, 'id', token.session_id!)
  const account = session && await findAccount(context.db, 'id', session.account_id)
  if (session === undefined || account === undefined) throw refused('invalid_state')
  await refuseIfFactorCame(context, { session, account }).catch((error) => {
    throw error instanceof SecondFactorRequiredError ? refused('invalid_state') : error
  })
  return toAccount(context, account)
}

/** The ticket ends with the login that asked for it. */
export async function finishLink (context: Context, identity: Identity, ticket: string, client: Client): Promise<Account> {
  const linked = await withTokenLocked(context.db, 'link', ticket, async (db, token, account) => {
    const session = await findSessionRow(db, 'id', token.session_id!)
    if (token.data !== identity.profile.provider || session === undefined || !isLive(context, session)) return undefined
    await deleteToken(db, token.hash)
    return { account, isNew: await attachIdentity(context, db, account, identity, client) }
  })
  if (linked === undefined) throw refused('invalid_state')
  if (linked.isNew) notify(context, { account: linked.account, kind: 'identity-linked', provider: identity.profile.provider }, client)
  return toAccount(context, linked.account)
}

/** `false` for an identity that the account has already, whose tokens are renewed. The caller holds the lock. */
export async function attachIdentity (
  context: Context,
  db: Db,
  account: AccountRow,
  identity: ProvenIdentity,
  client: Client
): Promise<boolean> {
  const { provider, id: subject } = identity.profile
  const isNew = await insertIdentity(db, {
    provider,
    subject,
    account_id: account.id,
    sealed: null,
    leased_until: 0,
    created_at: Date.now()
  })
  if (isNew) await record(db, account.id, 'identity-linked', { client }, { provider })
  const row = await findIdentity(db, provider, 'subject', subject)
  if (row?.account_id !== account.id) throw refused('identity_taken')
  await keepTokens(context, db, row, identity)
  return isNew
}

export async function unlinkIdentity (
  context: Context,
  login: Login,
  { provider, password }: Proven & { provider: string }
): Promise<void> {
  await proveIdentity(context, login, password, 'ways-in')
  notify(context, await withActing(context, login, async (db, { account, session }) => {
    const notice = await detachIdentity(context, db, account, provider, sourceOf(login), session.id)
    const left = await readWaysIn(context, db, account)
    requireWayIn(account, left, context.provided.usesPasswords)
    refuseDeadEnd(context, left)
    return notice
  }), sourceOf(login).client)
}

/** Other logins end too, since whoever holds that identity may have made one. The caller holds the lock, and sends the notice. */
async function detachIdentity (
  context: Context,
  db: Db,
  account: AccountRow,
  provider: string,
  source: Source,
  keptSessionId?: string
): Promise<Notice> {
  if (!(await listIdentityRows(db, account.id)).some((row) => row.provider === provider)) throw new NotFoundError('linked provider')
  await deleteIdentity(db, account.id, provider)
  await endLogins(context, db, account, keptSessionId)
  await withdrawCredential(context, db, account.id, ({ kind }) => kind === kindOf(provider), keptSessionId)
  await record(db, account.id, 'identity-unlinked', source, { provider })
  return { account, kind: 'identity-unlinked', provider }
}

/** An administrator may remove even the last way in, since a reset or a recovery link gives the account back. */
export async function removeIdentity (context: Context, id: string, provider: string, by?: Login): Promise<void> {
  refuseOwnAccount(id, by)
  notify(context, await administerWaysIn(context, id, by, (db, account, source) => {
    return detachIdentity(context, db, account, provider, source)
  }))
}
