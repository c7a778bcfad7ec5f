// Finds or creates the account of a provider's identity. The key is the provider and the subject, never an address.
import type { SignInRules } from '../../../oauth/backend.js'
import { OAuthRefusedError, refused } from '../../../oauth/errors.js'
import type { ProvenIdentity } from '../../../oauth/flow/identity.js'
import { isAccountExpected } from '../../../shared/detour.js'
import { isUnconfirmed } from '../../kernel/account.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { AccountBlockedError, InvalidCredentialsError, UserIdTakenError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { assignAddress, findClaimants } from '../../kernel/lifecycle/address.js'
import { prepareClaim, type Claim } from '../../kernel/lifecycle/claim.js'
import { addAccount } from '../../kernel/lifecycle/new-account.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import { notify } from '../../kernel/messages/delivery.js'
import { keepsFactorAfterClaim, mustGiveFactor } from '../../kernel/proof/factors.js'
import { findAccount, updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { markMissing, storeCreated } from '../attributes/new-accounts.js'
import { fillFromProfile, readProfile } from '../attributes/profile.js'
import { planSettling } from './imported-address.js'
import { attachIdentity, kindOf } from './link.js'
import type { Plan, SignIn } from './plan.js'
import { readProviderAddress, type ProviderAddress } from './provider-address.js'
import { toUpstream } from './provider-sessions.js'
import { findIdentity } from './store.js'
import { keepTokens } from './vault.js'

/** Only a new account is written here. What a login changes in one that exists waits for its commit. */
export async function checkIdentity (
  context: Context,
  identity: ProvenIdentity,
  rules: SignInRules,
  client: Client,
  address: ProviderAddress = readProviderAddress(identity)
): Promise<Candidate> {
  const signIn: SignIn = { context, identity, rules, client, address }
  const plan = await planLinked(signIn) ?? await planFirstLogin(signIn).catch(async (error) => {
    // Two tabs can finish a first login at once.
    const lostRace = error instanceof OAuthRefusedError || error instanceof UserIdTakenError
    const winner = lostRace ? await planLinked(signIn) : undefined
    if (winner === undefined) throw error
    return winner
  })

  if (!isAccountExpected(client, plan.account.id)) throw refused('other_account')

  const kind = kindOf(identity.profile.provider)
  const at = Date.now()
  return {
    ...plan,
    method: kind,
    mode: rules.mode ?? 'cookie',
    remember: rules.remember,
    client,
    proof: [{ kind, counts: 'first', at }, ...rules.skipMfa ? [{ kind, counts: 'waiver', at } as const] : []],
    upstream: toUpstream(context, plan.account.id, identity, rules.keepsIdToken),
    describeRefusal: (error) =>
      error instanceof AccountBlockedError || error instanceof InvalidCredentialsError ? refused('account_blocked') : error
  }
}

async function planLinked (signIn: SignIn): Promise<Plan | undefined> {
  const { context, identity, identity: { profile: { provider, id } } } = signIn
  const seen = await findIdentity(context.db, provider, 'subject', id)
  const account = seen && await findAccount(context.db, 'id', seen.account_id)
  if (account === undefined) return undefined

  const plan = account.status !== 'normal'
    ? { account }
    : isUnconfirmed(account) ? planSettling(signIn, account) : await planAdoption(signIn, account)
  return {
    ...plan,
    async spend (db, current) {
      const row = await findIdentity(db, provider, 'subject', id)
      if (row?.account_id !== current.id) throw refused('invalid_state', 'the provider was unlinked meanwhile')
      const changed = await plan.spend?.(db, current)
      await keepTokens(context, db, row, identity)
      return changed
    }
  }
}

async function planFirstLogin (signIn: SignIn): Promise<Plan> {
  const { context, identity, rules, client, address: { email, isVerified, provesMailbox } } = signIn
  const holder = email === null ? undefined : await findAccount(context.db, 'email', email)
  if (!isAccountExpected(client, rules.linkByEmail ? holder?.id : undefined)) throw refused('other_account')
  if (holder !== undefined) {
    if (!rules.linkByEmail || !provesMailbox) throw refused('email_taken')
    return planLinkByAddress(signIn, holder)
  }

  if (!rules.signUp) throw refused('user_refused')
  // An address that nobody has verified is not stored, or its claimant could keep it from its owner.
  const fields = isVerified ? { email, email_verified_at: Date.now() } : {}
  const { profile } = identity
  const filled = fillFromProfile(context, storeCreated(context, undefined), await readProfile(context, profile))
  const attributes = markMissing(context.settings.attributes, filled)
  const created = await addAccount(context, { ...fields, attributes }, { client }, async (db, account) => {
    await attachIdentity(context, db, account, identity, client)
    return account
  }, { profile })
  if (created === undefined) {
    const isEmailTaken = email !== null && await findAccount(context.db, 'email', email) !== undefined
    throw isEmailTaken ? refused('email_taken') : new UserIdTakenError()
  }
  return { account: created }
}

async function planLinkByAddress ({ context, identity, client }: SignIn, holder: AccountRow): Promise<Plan> {
  // The provider has proved the address, and whoever set the account up has not.
  const isClaim = isUnconfirmed(holder)
  // A way in must not be added to an account with a second factor by someone who has shown only its mailbox.
  const hasFactor = await (isClaim ? keepsFactorAfterClaim(context, holder.id) : mustGiveFactor(context, holder, 'ways-in'))
  if (holder.status !== 'normal' || hasFactor) throw refused('email_taken')
  const { provider, id: subject } = identity.profile
  const linked = isClaim ? undefined : await findIdentity(context.db, provider, 'account_id', holder.id)
  if (linked !== undefined && linked.subject !== subject) throw refused('identity_taken')

  const offered = isClaim ? await readProfile(context, identity.profile) : {}
  const claim = isClaim ? await prepareClaim(context, context.db, holder, { client }) : undefined
  const attributes = claim && fillFromProfile(context, claim.changes.attributes, offered)
  // Only values that have been taken once, so that a bad one is not warned of again.
  const taken = context.provided.attributes?.readColumn(attributes ?? null) ?? {}
  const accepted = Object.fromEntries(Object.entries(taken).filter(([name]) => name in offered))
  let told: AccountRow | undefined

  async function claimWithProfile ({ spend }: Claim, db: Db, found: AccountRow): Promise<AccountRow> {
    const claimed = await spend(db, found)
    await record(db, found.id, 'email-confirmed', { client })
    return updateAccount(db, found.id, { attributes: fillFromProfile(context, claimed.attributes, accepted) })
  }
  return {
    account: holder,
    ...claim && { ...claim, changes: { ...claim.changes, attributes } },
    async spend (db, found) {
      if (found.email !== holder.email) throw refused('email_taken')
      const account = claim && isUnconfirmed(found) ? await claimWithProfile(claim, db, found) : found
      if (await attachIdentity(context, db, account, identity, client)) told = account
      return account
    },
    afterwards () {
      claim?.afterwards()
      if (told) notify(context, { account: told, kind: 'identity-linked', provider }, client)
    }
  }
}

/** Gives an account with no address the provider's verified one, for recovery, unless another account has confirmed it. */
async function planAdoption ({ context, rules, client, address }: SignIn, account: AccountRow): Promise<Plan> {
  const { email, isVerified, provesMailbox } = address
  if (account.email !== null || email === null || !isVerified) return { account }
  // As in a link by address: the provider alone must not choose where a reset goes.
  if (await mustGiveFactor(context, account, 'ways-in')) return { account }
  // An unconfirmed account may be in use, so it loses its address only where the application trusts the provider that far.
  const claimants = rules.linkByEmail && provesMailbox ? await findClaimants(context.db, email) : []
  const isFree = async (db: Db): Promise<boolean> => {
    const holder = await findAccount(db, 'email', email)
    return holder === undefined || (isUnconfirmed(holder) && claimants.includes(holder.id))
  }
  if (!await isFree(context.db)) return { account }
  return {
    account,
    changes: { email, email_verified_at: Date.now() },
    alsoLocked: claimants,
    spend: async (db, current) =>
      current.email === null && await isFree(db) ? assignAddress(context, db, current, email, claimants, { client }) : current
  }
}
