// Where a second factor is required, someone who has none adds one between their first factor and their login.
import { checkOption } from '../../../core/options.js'
import { toAccount } from '../../kernel/account.js'
import { checkCodeGuess } from '../../kernel/challenges/answer.js'
import type { MfaMethod } from '../../kernel/challenges/challenge.js'
import { findChallenge, withChallenge } from '../../kernel/challenges/open-challenges.js'
import { readState, type ChallengeState } from '../../kernel/challenges/state.js'
import type { Context } from '../../kernel/context.js'
import { InvalidChallengeError, InvalidInputError, NoEmailError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { changeWaysIn } from '../../kernel/lifecycle/change-ways-in.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import { resumeLogin } from '../../kernel/logins/steps.js'
import { deliver, notify, type Notice } from '../../kernel/messages/delivery.js'
import { addSecondFactor } from '../../kernel/proof/record.js'
import { findAccount } from '../../kernel/store/accounts.js'
import { saveFactor } from '../../kernel/store/factors.js'
import type { AccountRow, Db, TokenRow } from '../../kernel/store/tables.js'
import { updateToken } from '../../kernel/store/tokens.js'
import { isBuiltIn, listEnrollable } from './addable.js'
import { createSentCode, readCode } from './codes.js'
import { beginTotp, toFactor, type Pending, type TotpSetup } from './enrolment.js'
import { NoEnrolmentError, WrongCodeError } from './errors.js'
import { withSendLimit } from './limits.js'
import { noteChange } from './manage.js'
import type { FactorMethod } from './methods.js'
import { normalizePhone } from './phone-number.js'

export interface Enrolment {
  challenge: string
  method: FactorMethod
}

/** For any method that can be enrolled, with the fields that it asks for. */
export interface AnyEnrolment {
  challenge: string
  method: MfaMethod
  /** For a built-in method. */
  code?: string | undefined
  [field: string]: unknown
}

type Given = Pick<AnyEnrolment, 'challenge' | 'method'>

interface FeaturePending {
  kept?: unknown
}

/** What a right confirmation will add. */
interface NewFactor {
  id?: string | undefined
  /** Gives the mail about it, and the account as it is then. */
  add: (db: Db, account: AccountRow) => Promise<{ notice: Notice, account: AccountRow }>
}

async function findEnrolling (context: Context, input: Given): Promise<{ token: TokenRow, state: ChallengeState }> {
  const method = checkChoice('method', input.method, listEnrollable(context))
  const token = await findChallenge(context, input.challenge)
  const state = readState(token)
  if (state.enrols !== true) throw new InvalidChallengeError()
  if (!state.excluded?.includes(method)) return { token, state }
  const other = method === 'email'
    ? 'one that needs no mailbox, since this login came by mail'
    : 'other than what began this login'
  throw new InvalidInputError('method', other)
}

/** Gives what an app or a feature's factor needs, or sends a code. */
export async function beginEnrolment (
  context: Context,
  input: Given & { phone?: string | undefined },
  client?: Client
): Promise<Partial<TotpSetup> & { options?: Record<string, unknown> }> {
  const { token: { hash, account_id: accountId } } = await findEnrolling(context, input)
  const { challenge, method } = input
  const account = await requireAccount(context, accountId)
  const keep = (pending: Pending | FeaturePending) => withChallenge(context, challenge, async (db, _, state) => {
    const sent = { ...state.sent, [method]: context.cipher.seal(JSON.stringify(pending), hash) }
    await updateToken(db, hash, { data: JSON.stringify({ ...state, sent }) })
    return true
  })

  if (!isBuiltIn(method)) {
    const begun = await context.secondFactors.get(method)!.enrolment!.begin?.(toAccount(context, account))
    if (begun === undefined) return {}
    await keep({ kept: begun.kept })
    return { options: begun.options }
  }
  if (method === 'totp') {
    const { key, setup } = beginTotp(context, account)
    await keep({ key })
    return setup
  }
  const to = method === 'sms' ? normalizePhone(input.phone, context.settings.mfa.defaultCountry) : account.email
  if (to === null) throw new NoEmailError()
  await withSendLimit(context, { accountId, purpose: 'enrolment', phone: method === 'sms' ? to : null }, async () => {
    const { code, sent } = createSentCode(context, hash)
    await keep({ sent, to })
    await deliver(context, accountId, { kind: 'mfa-code', channel: method, to, code, client })
  })
  return {}
}

/** The login that was waiting for a factor. Its commit turns the method on. */
export async function checkEnrolment (context: Context, input: Given, client?: Client): Promise<Candidate> {
  const { token, state: { sent } } = await findEnrolling(context, input)
  const { method } = input
  const account = await requireAccount(context, token.account_id)
  const readPending = () => {
    if (typeof sent[method] !== 'string') throw new NoEnrolmentError(method)
    return JSON.parse(context.cipher.open(sent[method], token.hash))
  }
  const check = isBuiltIn(method) ? checkFirstCode : checkFeatureFactor
  const { id, add } = await check(context, { ...input }, { account, owner: token.hash, readPending, client })
  const backup = await context.provided.makeBackupCodes(account.id)

  let notice: Notice
  const pending = resumeLogin(token, account, client, async (db, current) => {
    const added = await add(db, current)
    await backup.store(db)
    notice = added.notice
    return added.account
  })
  return {
    ...pending,
    proof: addSecondFactor(context.secondFactors, pending.proof, { kind: method, id }),
    handout: { backupCodes: backup.codes },
    afterwards: () => notify(context, notice, client)
  }
}

interface Enrolling {
  account: AccountRow
  /** What a sent code was made for. */
  owner: string
  /** What `beginEnrolment` has kept. Throws if it has not run for this method. */
  readPending: () => Pending & FeaturePending
  client: Client | undefined
}

async function checkFirstCode (context: Context, input: AnyEnrolment, enrolling: Enrolling): Promise<NewFactor> {
  const { account, owner, readPending, client } = enrolling
  const target = { accountId: account.id, method: input.method as FactorMethod, owner }
  const code = readCode(input.code)
  const factor = await checkCodeGuess(context, account.id, async () => toFactor(context, target, readPending(), code))
  if (!factor) throw new WrongCodeError()
  return {
    async add (db, current) {
      await saveFactor(db, factor)
      await noteChange(db, current, 'mfa-enabled', { client }, { method: input.method })
      return { notice: { account, kind: 'mfa-changed' }, account: await endLogins(context, db, current) }
    }
  }
}

async function checkFeatureFactor (context: Context, input: AnyEnrolment, enrolling: Enrolling): Promise<NewFactor> {
  const { account, readPending, client } = enrolling
  const factor = context.secondFactors.get(input.method)!
  const feature = context.features.find(({ secondFactors }) => secondFactors?.includes(factor))!.name
  const kept = factor.enrolment!.begin === undefined ? undefined : readPending().kept
  const checked = await factor.enrolment!.check(input, { account: toAccount(context, account), kept })
  return {
    id: checked.credentialId,
    async add (db, current) {
      const change = { feature, account: current, source: { client } }
      const { notice, turnsFactorOn } = await changeWaysIn(context, db, change, () => checked.add(db))
      checkOption('enrolment.check', turnsFactorOn, 'a function whose add() makes listWaysIn give the second factor')
      return { notice, account: (await findAccount(db, 'id', account.id))! }
    }
  }
}
