// A method that is being set up is stored as a token of that session. It becomes a second factor only when a code confirms it.
import { UnauthorizedError } from '../../../core/errors.js'
import { lazy } from '../../../core/lazy.js'
import { checkCodeGuess } from '../../kernel/challenges/answer.js'
import { CHALLENGE_LIFETIME_MS } from '../../kernel/challenges/challenge.js'
import type { Context } from '../../kernel/context.js'
import { NoEmailError } from '../../kernel/errors.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import { readWaysIn, refuseDeadEnd } from '../../kernel/proof/ways-in.js'
import { readActing, refuseImpersonator, withActing } from '../../kernel/logins/acting.js'
import { proveConfirmedOwner, refuseIfFactorCame, type Proven } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import { grantAgain, proveRetry, replaceSession, type ReplacementProof } from '../../kernel/logins/replacement.js'
import { findVisit, handOver, sourceOf } from '../../kernel/logins/visit.js'
import { deliver } from '../../kernel/messages/delivery.js'
import { hasFactorOn } from '../../kernel/proof/factors.js'
import { addSecondFactor } from '../../kernel/proof/record.js'
import { readProof, toProofColumns } from '../../kernel/proof/stored.js'
import { EVERY_LOGIN, factorNamed, withdrawCredential } from '../../kernel/proof/withdrawal.js'
import { digest } from '../../kernel/secrets/random-tokens.js'
import { listFactors, saveFactor } from '../../kernel/store/factors.js'
import { updateSession } from '../../kernel/store/sessions.js'
import type { AccountRow, Db, FactorRow } from '../../kernel/store/tables.js'
import { deleteToken, findTokenRow, insertToken } from '../../kernel/store/tokens.js'
import { createBackupCodes, createSentCode, createTotp, findTotpStep, isSentCode, readCode, type SentCode, type TotpKey } from './codes.js'
import { AlreadyEnrolledError, NoEnrolmentError, WrongCodeError } from './errors.js'
import { withSendLimit } from './limits.js'
import { announceChange, noteChange, renewStoredCodes } from './manage.js'
import { FACTOR_METHODS, type FactorMethod, type SentMethod } from './methods.js'
import { normalizePhone } from './phone-number.js'

const uqr = lazy<typeof import('uqr')>(() => require('uqr'))

export interface TotpSetup {
  /** In base 32, for typing into an app. */
  secret: string
  uri: string
  qrSvg: string
}

export type Pending = { key: TotpKey } | { sent: SentCode, to: string }

const keyOf = (login: Login, method: FactorMethod): string => digest(`enrolment ${login.id} ${method}`)

export async function setUpTotp (context: Context, login: Login, { password }: Proven = {}): Promise<TotpSetup> {
  const account = await proveConfirmedOwner(context, login, password)
  const { key, setup } = beginTotp(context, account)
  await savePending(context, login, 'totp', { key })
  return setup
}

export function beginTotp (context: Context, account: AccountRow): { key: TotpKey, setup: TotpSetup } {
  const { uri, ...key } = createTotp(context, account.email ?? account.id)
  return { key, setup: { secret: key.secret, uri, qrSvg: uqr().renderSVG(uri, { border: 4 }) } }
}

export async function setUpEmail (context: Context, login: Login, { password }: Proven = {}): Promise<void> {
  const account = await proveConfirmedOwner(context, login, password)
  if (account.email === null) throw new NoEmailError()
  refuseDeadEnd(context, [...await readWaysIn(context, context.db, account), { type: 'second-factor', name: 'email' }])
  await sendFirstCode(context, login, 'email', account.email)
}

export async function setUpSms (context: Context, login: Login, input: Proven & { phone: string }): Promise<void> {
  const phone = normalizePhone(input.phone, context.settings.mfa.defaultCountry)
  await proveConfirmedOwner(context, login, input.password)
  await sendFirstCode(context, login, 'sms', phone)
}

/** Gives new backup codes in place of any earlier ones. The first factor also ends the logins that were made without one. */
export async function confirmMethod (
  context: Context,
  login: Login,
  input: { method: FactorMethod, code: string }
): Promise<{ backupCodes: string[] }> {
  const method = checkChoice('method', input.method, FACTOR_METHODS)
  const code = readCode(input.code)
  try {
    return await turnOn(context, login, method, code)
  } catch (error) {
    // The second half of a double click. Its reply may be the only one that arrives, so it carries the new cookies too.
    const isRefusal = error instanceof UnauthorizedError || error instanceof NoEnrolmentError
    const mayBeRetry = isRefusal && findVisit(login) !== undefined
    const retry = mayBeRetry ? await proveRetry(context, login.id, proofOfEnrolment(method, code)) : undefined
    if (retry === undefined) throw error
    await handOver(login, await grantAgain(context, retry))
    throw new AlreadyEnrolledError(method)
  }
}

export function proofOfEnrolment (method: FactorMethod, code: unknown): ReplacementProof {
  return { question: method, code: readCode(code) }
}

async function turnOn (context: Context, login: Login, method: FactorMethod, code: string): Promise<{ backupCodes: string[] }> {
  const acting = await readActing(context, login)
  refuseImpersonator(acting)
  const { account: seen } = acting
  const target = { accountId: seen.id, method, owner: keyOf(login, method) }
  const pending = await findPending(context, context.db, login, method)
  await refuseIfFactorCame(context, acting)
  // Checked once before the slow hashing of backup codes, and again under the lock.
  if (!await checkCodeGuess(context, seen.id, async () => toFactor(context, target, pending, code))) throw new WrongCodeError()
  const { codes, rows } = await createBackupCodes(context, seen.id)

  const grant = await withActing(context, login, async (db, { account, session }) => {
    const factor = toFactor(context, target, await findPending(context, db, login, method), code)
    if (!factor) throw new WrongCodeError()
    if (!await hasFactorOn(db, account.id)) await endLogins(context, db, account, session.id)
    await deleteToken(db, keyOf(login, method))
    // The mailbox stays the same. A new key or phone takes the place of the old one.
    const isReplaced = method !== 'email' && (await listFactors(db, account.id)).some((each) => each.method === method)
    await saveFactor(db, factor)
    if (isReplaced) await withdrawCredential(context, db, account.id, factorNamed(method), session.id)
    await renewStoredCodes(context, db, login, rows, isReplaced ? session.id : EVERY_LOGIN)
    await noteChange(db, account, 'mfa-enabled', sourceOf(login), { method })

    // A copy of a browser's cookies must not gain the second factor. Other callers have no way to be given a new login.
    const proof = readProof((await readActing(context, login, db)).session)
    const passed = toProofColumns(context.secondFactors, addSecondFactor(context.secondFactors, proof, { kind: method }))
    if (session.mode === 'cookie' && findVisit(login) !== undefined) {
      return replaceSession(context, db, account, { ...session, ...passed }, proofOfEnrolment(method, code))
    }
    await updateSession(db, session.id, passed)
    return undefined
  })
  announceChange(context, seen, login)
  await handOver(login, grant)
  return { backupCodes: codes }
}

async function sendFirstCode (context: Context, login: Login, method: SentMethod, to: string): Promise<void> {
  const accountId = login.account.id
  await withSendLimit(context, { accountId, purpose: 'enrolment', phone: method === 'sms' ? to : null }, async () => {
    const { code, sent } = createSentCode(context, keyOf(login, method))
    await savePending(context, login, method, { sent, to })
    await deliver(context, accountId, { kind: 'mfa-code', channel: method, to, code, client: sourceOf(login).client })
  })
}

function savePending (context: Context, login: Login, method: FactorMethod, pending: Pending): Promise<void> {
  const hash = keyOf(login, method)
  return withActing(context, login, async (db, { account, session }) => {
    const data = context.cipher.seal(JSON.stringify(pending), hash)
    await deleteToken(db, hash)
    await insertToken(db, {
      hash,
      purpose: 'enrolment',
      account_id: account.id,
      session_id: session.id,
      data,
      used_at: null,
      expires_at: Date.now() + CHALLENGE_LIFETIME_MS
    })
  })
}

async function findPending ({ cipher }: Context, db: Db, login: Login, method: FactorMethod): Promise<Pending> {
  const token = await findTokenRow(db, 'enrolment', keyOf(login, method), Date.now())
  if (token === undefined) throw new NoEnrolmentError(method)
  try {
    return JSON.parse(cipher.open(token.data!, token.hash))
  } catch {
    // It was begun under a secret that has been retired since. `reencrypt()` leaves out what lasts only minutes.
    throw new NoEnrolmentError(method)
  }
}

/** `owner` is what a sent code was made for. */
export function toFactor (
  context: Context,
  { accountId, method, owner }: { accountId: string, method: FactorMethod, owner: string },
  pending: Pending,
  code: string
): FactorRow | false {
  const factor: FactorRow = { account_id: accountId, method, sealed: null, last_step: null, phone: null, created_at: Date.now() }
  if ('key' in pending) {
    const step = findTotpStep(pending.key, code, context.settings.mfa.totpWindow)
    if (step !== undefined) return { ...factor, sealed: context.cipher.seal(JSON.stringify(pending.key), accountId), last_step: step }
  } else if (isSentCode(context, pending.sent, owner, code)) {
    return { ...factor, phone: method === 'sms' ? pending.to : null }
  }
  return false
}
