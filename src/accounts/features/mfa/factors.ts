// The built-in second factors, and the sending of their codes.
import type { Attempt, MfaMethod, SecondFactor } from '../../kernel/challenges/challenge.js'
import { findChallenge, updateChallenge } from '../../kernel/challenges/open-challenges.js'
import type { Context } from '../../kernel/context.js'
import { MethodNotEnabledError } from '../../kernel/errors.js'
import type { Client } from '../../kernel/inputs/client.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { deliver } from '../../kernel/messages/delivery.js'
import type { Draft } from '../../kernel/messages/message.js'
import { textUpTo } from '../../kernel/routes/schemas.js'
import { listFactors, saveFactor } from '../../kernel/store/factors.js'
import type { FactorRow, Tables } from '../../kernel/store/tables.js'
import { createSentCode, findTotpStep, isSentCode, LONGEST_CODE_INPUT, readCode, type SentCode } from './codes.js'
import { withSendLimit } from './limits.js'
import { SENT_METHODS, type SentMethod } from './methods.js'
import { listBackupCodes, takeBackupCode } from './store.js'

export interface Answer {
  challenge: string
  method: MfaMethod
  code: string
}

export function createSecondFactors (context: Context): SecondFactor[] {
  const byCode = (
    method: MfaMethod,
    label: string,
    rest: Pick<SecondFactor<Tables, string>, 'verify' | 'spend' | 'prepare' | 'isOffered' | 'usesMailbox'>
  ): SecondFactor => ({
    method,
    label,
    fields: { code: textUpTo(LONGEST_CODE_INPUT) },
    read: ({ code }) => readCode(code),
    ...rest
  })
  const verifySent = async ({ kept, challengeId, answer }: Attempt<Tables, string>): Promise<boolean> =>
    isSentCode(context, kept as SentCode | undefined, challengeId, answer)

  return [
    byCode('totp', 'an authenticator app', {
      verify: async (attempt) => await matchTotpCode(context, attempt) !== undefined,
      async spend (attempt) {
        const used = await matchTotpCode(context, attempt)
        if (used !== undefined) await saveFactor(attempt.db, used)
        return used !== undefined
      }
    }),
    byCode('email', 'codes by e-mail', { verify: verifySent, usesMailbox: true }),
    byCode('sms', 'codes by SMS', { verify: verifySent }),
    byCode('backup', 'backup codes', {
      isOffered: async (db, accountId) => (await listBackupCodes(db, accountId)).length > 0,
      prepare: (code, accountId) => hashBackupCode(context, accountId, code),
      verify: async ({ db, accountId, answer }) => (await listBackupCodes(db, accountId)).some(({ hash }) => hash === answer),
      spend: ({ db, accountId, answer }) => takeBackupCode(db, accountId, answer)
    })
  ]
}

/** A code replaces the one that was sent before by the same method. */
export async function sendCode (context: Context, input: { challenge: string, method: SentMethod }, client?: Client): Promise<void> {
  const method = checkChoice('method', input.method, SENT_METHODS)
  const { account_id: accountId } = await findChallenge(context, input.challenge)
  const factor = (await listFactors(context.db, accountId)).find((each) => each.method === method)
  if (factor === undefined) throw new MethodNotEnabledError(method)
  await withSendLimit(context, { accountId, purpose: 'challenge', phone: factor.phone }, async () => {
    let draft!: Draft
    await updateChallenge(context, input.challenge, method, async (_db, account, challengeId) => {
      const { code, sent } = createSentCode(context, challengeId)
      draft = { kind: 'mfa-code', channel: method, code, to: factor.phone ?? account.email!, client }
      return sent
    })
    await deliver(context, accountId, draft)
  })
}

/** The factor's row as it is once this code has been used, if the code is right and new. */
async function matchTotpCode (context: Context, { db, accountId, answer }: Attempt<Tables, string>): Promise<FactorRow | undefined> {
  const factor = (await listFactors(db, accountId)).find(({ method }) => method === 'totp')!
  const step = findTotpStep(JSON.parse(context.cipher.open(factor.sealed!, accountId)), answer, context.settings.mfa.totpWindow)
  return step === undefined || step <= factor.last_step! ? undefined : { ...factor, last_step: step }
}

async function hashBackupCode ({ db, provided }: Context, accountId: string, code: string): Promise<string> {
  const [any] = await listBackupCodes(db, accountId)
  return any === undefined ? '' : provided.hasher.hashCode(code, any.salt)
}
