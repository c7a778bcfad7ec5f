// Checks the answer to a challenge, whichever feature supplies its method.
import { toAccount } from '../account.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidChallengeError, InvalidCodeError, MethodNotEnabledError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { checkChoice } from '../inputs/fields.js'
import { checkGuess, holdAll } from '../limits/guesses.js'
import { readActing, refuseImpersonator, withActing } from '../logins/acting.js'
import type { Candidate } from '../logins/admission.js'
import type { Grant, Login } from '../logins/login.js'
import { orAsRetry, replaceSession, type ReplacementProof } from '../logins/replacement.js'
import { resumeLogin } from '../logins/steps.js'
import { findVisit, handOver, sourceOf } from '../logins/visit.js'
import { listAnswerableMethods } from '../proof/factors.js'
import { addSecondFactor, isFirstFactor, listDependentMethods, type Proof } from '../proof/record.js'
import { readProof, toProofColumns } from '../proof/stored.js'
import type { AccountRow, Db, TokenRow } from '../store/tables.js'
import { deleteToken, updateToken } from '../store/tokens.js'
import { CHALLENGE_LIFETIME_MS, type Challenge, type SecondFactor } from './challenge.js'
import { canAnswer, describeChallenge, storeChallenge } from './issue.js'
import { findChallenge, withChallenge } from './open-challenges.js'

/** As it comes from a client or a caller, with the fields of its method. */
interface GivenAnswer {
  challenge?: unknown
  method?: unknown
}

/** An answer that is right, and not yet used up. */
interface RightAnswer {
  token: TokenRow
  account: AccountRow
  addTo: (proof: Proof) => Proof
  /** Gets the proof with the answer added. Throws if another request has used the answer meanwhile. */
  spend: (db: Db, proof: Proof) => Promise<void>
}

const MOST_ATTEMPTS = 5

export async function checkLoginAnswer (context: Context, input: GivenAnswer, client?: Client): Promise<Candidate> {
  const { token, account, addTo, spend } = await checkAnswer(context, input, null, client)
  const pending = resumeLogin(token, account, client, (db) => spend(db, proof))
  const proof = addTo(pending.proof)
  return { ...pending, proof }
}

export async function startStepUp (context: Context, login: Login): Promise<Challenge> {
  const issued = await withActing(context, login, async (db, acting) => {
    refuseImpersonator(acting)
    const { account, session } = acting
    if (await listAnswerableMethods(context, db, account.id, true) === undefined) throw new MethodNotEnabledError('any method')
    const excluded = listDependentMethods(context.secondFactors, readProof(session))
    const purpose = { sessionId: session.id, acceptsOffered: true, excluded }
    return describeChallenge(context, db, account.id, await storeChallenge(db, account, purpose), purpose)
  })
  const visit = findVisit(login)
  if (login.mode === 'cookie') visit?.keeper.keepChallenge(visit, issued)
  return issued
}

/** The session is replaced, so that a copy of the old one gains nothing. */
export async function stepUp (context: Context, login: Login, input: GivenAnswer): Promise<Grant> {
  const retryProof = proofOfAnswer(context, input)
  return handOver(login, await orAsRetry(context, login, retryProof, async () => {
    const acting = await readActing(context, login)
    refuseImpersonator(acting)
    const { token, addTo, spend } = await checkAnswer(context, input, acting.session.id, sourceOf(login).client)
    return withActing(context, login, async (db, { session, account }) => {
      if (!await deleteToken(db, token.hash)) throw new InvalidChallengeError()
      const proof = addTo(readProof(session))
      await spend(db, proof)
      return replaceSession(context, db, account, { ...session, ...toProofColumns(context.secondFactors, proof) }, retryProof)
    })
  }))
}

function readAnswer ({ secondFactors }: Context, input: GivenAnswer): { factor: SecondFactor, answer: unknown } {
  const factor = secondFactors.get(checkChoice('method', input.method, [...secondFactors.keys()]))!
  return { factor, answer: factor.read({ ...input }) }
}

export function proofOfAnswer (context: Context, input: GivenAnswer): ReplacementProof {
  const { factor, answer } = readAnswer(context, input)
  return { question: JSON.stringify([input.challenge, factor.method]), code: JSON.stringify(answer) }
}

/** A wrong answer is counted and thrown. */
async function checkAnswer (context: Context, input: GivenAnswer, sessionId: string | null, client?: Client): Promise<RightAnswer> {
  const { factor, answer: given } = readAnswer(context, input)
  const { method } = factor
  const seen = await findChallenge(context, input.challenge)
  if (seen.session_id !== sessionId) throw new InvalidChallengeError()

  const right = await checkCodeGuess(context, seen.account_id, async () => {
    const answer = factor.prepare === undefined ? given : await factor.prepare(given, seen.account_id)
    return withChallenge(context, input.challenge as string, async (db, token, state, account) => {
      const attempt = { accountId: account.id, answer, challengeId: token.hash, kept: state.sent[method] }
      const verdict = await canAnswer(context, db, account.id, state, method) && await factor.verify({ ...attempt, db })
      if (verdict === true || verdict === 'fresh-proof') return { token, account, attempt, replacesPassword: verdict !== true }
      await record(db, account.id, 'mfa-failed', { client }, { method })
      if (++state.attempts >= MOST_ATTEMPTS) await deleteToken(db, token.hash)
      else await updateToken(db, token.hash, { data: JSON.stringify(state) })
      return false
    })
  })
  if (!right) throw new InvalidCodeError()

  const { token, account, attempt, replacesPassword } = right
  const credential = { ...factor.credentialOf?.(attempt.answer), kind: method, replacesPassword }
  return {
    token,
    account,
    addTo: (proof) => addSecondFactor(context.secondFactors, proof, credential),
    async spend (db, proof) {
      if (factor.spend !== undefined && await factor.spend({ ...attempt, db }) !== true) throw new InvalidCodeError()
      await record(db, account.id, 'mfa-passed', { client }, { method })
      await announceTwoFactors(context, db, account, proof)
    }
  }
}

// A step-up long after the login shows only the second factor beside a cookie.
async function announceTwoFactors (context: Context, db: Db, account: AccountRow, proof: Proof): Promise<void> {
  const together = proof.filter(({ at }) => Date.now() - at <= CHALLENGE_LIFETIME_MS)
  if (!together.some(isFirstFactor)) return
  for (const feature of context.features) await feature.afterTwoFactors?.(db, toAccount(context, account), together)
}

/** Guesses are limited per account, so that spreading guesses over challenges, methods or nodes gains nothing. */
export async function checkCodeGuess<Verdict> (
  { limiter }: Context,
  accountId: string,
  check: () => Promise<Verdict | false>
): Promise<Verdict | false> {
  const place = await holdAll(() => limiter.hold('codeGuesses', accountId), () => limiter.hold('codeGuessesPerDay', accountId))
  return checkGuess(place, check)
}
