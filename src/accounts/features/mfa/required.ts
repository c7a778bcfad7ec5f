// Where a second factor is required, someone who has none adds one between their first factor and their login.
import { checkCodeGuess } from '../../kernel/challenges/answer.js'
import { findChallenge, withChallenge } from '../../kernel/challenges/open-challenges.js'
import { readState, type ChallengeState } from '../../kernel/challenges/state.js'
import type { Context } from '../../kernel/context.js'
import { InvalidChallengeError, InvalidInputError, NoEmailError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { endLogins } from '../../kernel/lifecycle/occasions.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import { resumeLogin } from '../../kernel/logins/steps.js'
import { deliver, notify } from '../../kernel/messages/delivery.js'
import { addSecondFactor } from '../../kernel/proof/record.js'
import { saveFactor } from '../../kernel/store/factors.js'
import type { TokenRow } from '../../kernel/store/tables.js'
import { updateToken } from '../../kernel/store/tokens.js'
import { createBackupCodes, createSentCode, readCode } from './codes.js'
import { beginTotp, toFactor, type Pending, type TotpSetup } from './enrolment.js'
import { NoEnrolmentError, WrongCodeError } from './errors.js'
import { withSendLimit } from './limits.js'
import { noteChange } from './manage.js'
import { FACTOR_METHODS, type FactorMethod } from './methods.js'
import { normalizePhone } from './phone-number.js'
import { replaceBackupCodes } from './store.js'

export interface Enrolment {
  challenge: string
  method: FactorMethod
}

async function findEnrolling (context: Context, input: Enrolment): Promise<{ token: TokenRow, state: ChallengeState }> {
  const method = checkChoice('method', input.method, FACTOR_METHODS)
  const token = await findChallenge(context, input.challenge)
  const state = readState(token)
  if (state.enrols !== true) throw new InvalidChallengeError()
  if (state.excluded?.includes(method)) throw new InvalidInputError('method', 'one that needs no mailbox, since this login came by mail')
  return { token, state }
}

export async function listEnrolmentMethods (context: Context, { challenge }: { challenge: string }): Promise<FactorMethod[]> {
  const { enrols, excluded } = readState(await findChallenge(context, challenge))
  return FACTOR_METHODS.filter((method) => enrols === true && !excluded?.includes(method))
}

/** Gives what an app needs, or sends a code. */
export async function beginEnrolment (
  context: Context,
  input: Enrolment & { phone?: string | undefined },
  client?: Client
): Promise<Partial<TotpSetup>> {
  const { token: { hash, account_id: accountId } } = await findEnrolling(context, input)
  const { challenge, method } = input
  const account = await requireAccount(context, accountId)
  const keep = (pending: Pending): Promise<boolean> => withChallenge(context, challenge, async (db, _token, state) => {
    const sent = { ...state.sent, [method]: context.cipher.seal(JSON.stringify(pending), hash) }
    await updateToken(db, hash, { data: JSON.stringify({ ...state, sent }) })
    return true
  })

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
export async function checkEnrolment (context: Context, input: Enrolment & { code: string }, client?: Client): Promise<Candidate> {
  const { token, state: { sent } } = await findEnrolling(context, input)
  const { hash, account_id: accountId } = token
  const { method } = input
  const code = readCode(input.code)
  const factor = await checkCodeGuess(context, accountId, async () => {
    if (typeof sent[method] !== 'string') throw new NoEnrolmentError(method)
    return toFactor(context, { accountId, method, owner: hash }, JSON.parse(context.cipher.open(sent[method], hash)), code)
  })
  if (!factor) throw new WrongCodeError()
  const { codes, rows } = await createBackupCodes(context, accountId)

  const account = await requireAccount(context, accountId)
  const pending = resumeLogin(token, account, client, async (db, current) => {
    await saveFactor(db, factor)
    await replaceBackupCodes(db, accountId, rows)
    await noteChange(db, current, 'mfa-enabled', { client }, { method })
    return endLogins(context, db, current)
  })
  return {
    ...pending,
    proof: addSecondFactor(context.secondFactors, pending.proof, { kind: method }),
    handout: { backupCodes: codes },
    afterwards: () => notify(context, { account, kind: 'mfa-changed' }, client)
  }
}
