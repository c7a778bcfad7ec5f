import { InvalidArgumentError, UnknownOptionError } from '../../../core/errors.js'
import { requireExpectedAccount } from '../../../shared/detour.js'
import { toAccount, type Account, type WayInSummary } from '../account.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { RateLimitedError, UserIdTakenError } from '../errors.js'
import { describeClient, type Client } from '../inputs/client.js'
import { normalizeEmail } from '../inputs/email-address.js'
import { isId, readName, readPage } from '../inputs/fields.js'
import { subtractWaysIn } from '../lifecycle/change-ways-in.js'
import { readProspects } from '../lifecycle/heirs.js'
import { addAccount } from '../lifecycle/new-account.js'
import { checkGuess } from '../limits/guesses.js'
import { joinRefunds, refundingFailure, spendAll } from '../limits/refunds.js'
import { startResponseFloor } from '../limits/response-floor.js'
import { refuseImpersonator, withActing } from '../logins/acting.js'
import { administer } from '../logins/authority.js'
import { sourceOf } from '../logins/visit.js'
import { dispatch, withMailLimit } from '../messages/delivery.js'
import { findAccount } from '../store/accounts.js'
import { refuseBeingDeleted } from '../store/deletion-marks.js'
import type { AccountRow, Db, Tables } from '../store/tables.js'
import { createChangeTools } from './change-tools.js'
import { createFactorTools } from './factor-tools.js'
import { createKeyTools } from './key-tools.js'
import { createSingleUseTokens } from './single-use-tokens.js'
import type { FeatureLimits, FeatureTools } from './tools.js'

export interface Owner {
  name: string
  limits?: Record<string, unknown> | undefined
  messages?: Record<string, unknown> | undefined
}

export function createTools (context: Context, owner: Owner): FeatureTools<Tables> {
  const { db, cipher, provided, settings } = context

  // Outside `changeWaysIn`, a way in would come with no proof or mail, and a second factor would never be asked for.
  async function keepingWaysIn<Result> (locked: Db, row: AccountRow, work: (db: Db, account: Account) => Promise<Result>): Promise<Result> {
    const account = toAccount(context, row)
    const list = async (): Promise<WayInSummary[]> =>
      await context.features.find(({ name }) => name === owner.name)?.listWaysIn?.(locked, account) ?? []
    const before = await list()
    const result = await work(locked, account)
    const after = await list()
    if (before.length !== after.length || subtractWaysIn(before, after).length > 0) {
      throw new InvalidArgumentError('work', 'withAccount() and withLogin()', 'a function that changes no way in. Use changeWaysIn()')
    }
    return result
  }

  return {
    site: { baseUrl: settings.baseUrl, appName: settings.appName, trustedOrigins: [...settings.trustedOrigins] },
    db,
    tokens: createSingleUseTokens(context, owner.name),
    limits: createFeatureLimits(context, owner),
    ...createChangeTools(context, owner.name),
    ...createKeyTools(context),
    ...createFactorTools(context, owner.name),
    methodsOf: (feature) => Object(context.features.find(({ name }) => name === feature)?.methods)[feature],

    async findAccount (key) {
      const row = 'email' in key
        ? await findAccount(db, 'email', normalizeEmail(key.email))
        : isId(key.id) && await findAccount(db, 'id', key.id)
      return row ? toAccount(context, row) : null
    },
    async createAccount ({ email: typed }, client) {
      const email = normalizeEmail(typed)
      requireExpectedAccount(client, (await findAccount(db, 'email', email))?.id)
      const fields = { email, email_verified_at: Date.now(), attributes: provided.attributes?.initialColumn ?? null }
      const row = await addAccount(context, fields, { client }, async (_db, added) => added) ?? await findAccount(db, 'email', email)
      if (row === undefined) throw new UserIdTakenError()
      return toAccount(context, row)
    },
    normalizeEmail,
    readName,
    readPage,
    startResponseFloor: () => startResponseFloor(context),
    withAccount: (accountId, work) => administer(context, accountId, undefined, (locked, account) => keepingWaysIn(locked, account, work)),
    withLogin: (login, work) => withActing(context, login, async (locked, { account }) => {
      await refuseBeingDeleted(locked, account.id)
      return keepingWaysIn(locked, account, work)
    }),
    withOwner: (login, work) => withActing(context, login, async (locked, acting) => {
      refuseImpersonator(acting)
      await refuseBeingDeleted(locked, acting.account.id)
      return keepingWaysIn(locked, acting.account, work)
    }),
    readProspects: (locked, accountIds) => readProspects(context, locked, accountIds),

    record (locked, accountId, type, by, details) {
      // A request may have an `account` too, but no `impersonatorId`.
      const source = by !== undefined && 'impersonatorId' in by ? sourceOf(by) : { client: by }
      return record(locked, accountId, type, source, details)
    },
    async send (accountId, { kind, to: typed, token, code, values, isCounted, refund }, client) {
      requireDeclared(owner, 'messages', kind)
      const to = normalizeEmail(typed)
      const draft = { kind, to, client, ...token && { token }, ...code && { code }, ...values && { values } }
      if (isCounted === true) return dispatch(context, accountId, draft, refund)
      try {
        await withMailLimit(context, draft, async (own) => dispatch(context, accountId, draft, joinRefunds(own, ...refund ? [refund] : [])))
      } catch (error) {
        // A 429 that only addresses with an account got would show which have one.
        if (!(error instanceof RateLimitedError)) throw error
        context.warn({ kind }, 'A message was not sent, since its address or client is past the limit on mail')
      }
    },

    hash: (secret) => provided.hasher.hash(secret),
    verifyHash: (hash, secret) => provided.hasher.verify(hash, secret),
    seal: cipher.seal,
    unseal: cipher.open
  }
}

// A mistyped limit would limit nothing.
function requireDeclared (owner: Owner, group: 'limits' | 'messages', name: string): void {
  const declared = Object.keys(owner[group] ?? {})
  if (!declared.includes(name)) throw new UnknownOptionError(`"${group}" of the feature "${owner.name}"`, name, declared.join(', '))
}

function createFeatureLimits ({ limiter, settings }: Context, owner: Owner): FeatureLimits {
  function resolve (name: string, subject: string | Client | undefined): Parameters<Context['limiter']['hold']> {
    const counted = typeof subject === 'string' ? subject : describeClient(subject).network
    const isOwn = Object.hasOwn(owner.limits ?? {}, name)
    if (!isOwn && name === 'mailPerClient') return [name, counted]
    if (!isOwn && name === 'mailPerAddress') return [name, counted && `${owner.name} ${counted}`]
    requireDeclared(owner, 'limits', name)
    return [`${owner.name}.${name}`, counted]
  }
  return {
    isOn: (name) => Boolean(settings.limits[resolve(name, '')[0]]),
    async spend (name, subject, own) {
      await limiter.spend(...resolve(name, subject), own)
    },
    async count (spendings, work) {
      const refund = await spendAll(...spendings.map(([name, subject, own]) => {
        return () => limiter.spend(...resolve(name, subject), own)
      }))
      return refundingFailure(refund, () => work(refund))
    },
    async guess (name, subject, check) {
      return checkGuess(await limiter.hold(...resolve(name, subject)), async () => await check() === true)
    }
  }
}
