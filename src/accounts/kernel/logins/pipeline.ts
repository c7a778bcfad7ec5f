// The order of every way in. Nothing else gives a login to someone who has none.
import { requireExpectedAccount } from '../../../shared/detour.js'
import { toAccount, type Account } from '../account.js'
import { recordRefusal } from '../activity/log.js'
import type { Challenge } from '../challenges/challenge.js'
import type { Context } from '../context.js'
import { AccountBlockedError, InvalidChallengeError, InvalidCredentialsError } from '../errors.js'
import { hasFactorOn, keepCurrent } from '../proof/factors.js'
import { settlesSecondFactor } from '../proof/record.js'
import { withAccountsLocked } from '../store/accounts.js'
import type { AccountRow, Db } from '../store/tables.js'
import type { Admission, Candidate } from './admission.js'
import type { Grant } from './login.js'
import { listAccountsOf, openLogin, type Opened, type Opening } from './opening.js'
import { noteForRepeat } from './repeats.js'
import { findReasonToBar } from './standing.js'
import { findFactorStep, findFeatureStep, holdLogin, type Step } from './steps.js'
import { hasEnded } from './upstream.js'

/** What the caller of a way in adds. */
export interface Entrance {
  /** Throws if the policies refuse. A caller without HTTP has none. */
  askPolicies?: (user: Account, awaitsSecondFactor: boolean) => Promise<void>
  /** Without it the credential is spent all the same, and the application decides whether a login follows. */
  opening?: Opening | undefined
  /** Whether a page can show a step. */
  hasPages?: boolean | undefined
  /** For a caller that cannot be given a feature's step. The step stays due for the next login. */
  skipsSteps?: boolean | undefined
}

export type Outcome = { challenge: Challenge } | { admission: Admission, opened?: Opened }

/** The way in has checked the credential. Until the last line, a refusal or a fault has changed nothing. */
export async function runPipeline (context: Context, checked: Candidate, entrance: Entrance): Promise<Outcome> {
  const account = { ...checked.account, ...checked.changes }
  const user = toAccount(context, account)

  requireExpectedAccount(checked.client, account.id)
  await requireGoodStatus(context, checked, account)
  const candidate = await addTrustedDevice(context, checked)
  const factorStep = await findFactorStep(context, candidate, account)
  await entrance.askPolicies?.(user, factorStep !== undefined)
  return commit(context, candidate, { ...entrance, user, factorStep })
}

/** For a caller without HTTP. Only a second factor holds it, since `mfa.verify()` promises a login. */
export async function logInDirectly (context: Context, candidate: Candidate): Promise<Grant | Challenge> {
  const outcome = await runPipeline(context, candidate, { opening: { mode: candidate.mode }, skipsSteps: true })
  return 'challenge' in outcome ? outcome.challenge : outcome.opened!.grant
}

export async function requireGoodStatus (context: Context, candidate: Candidate, account: AccountRow): Promise<void> {
  const { method, client } = candidate
  const refusal = findReasonToBar(context, account)
  if (refusal === undefined) return
  const reason = refusal instanceof AccountBlockedError ? account.status : 'unconfirmed'
  await recordRefusal(context.db, account.id, 'login-failed', { client }, { method, reason })
  throw refuse(candidate, refusal)
}

function refuse ({ describeRefusal }: Candidate, error: Error = new InvalidCredentialsError()): Error {
  return describeRefusal?.(error) ?? error
}

async function addTrustedDevice ({ provided }: Context, candidate: Candidate): Promise<Candidate> {
  const { account, client, proof, claims } = candidate
  if (claims || settlesSecondFactor(proof)) return candidate
  return { ...candidate, proof: [...proof, ...await provided.factorRules.findTrustedDevice(account, client, proof)] }
}

/** One transaction spends the credential, and makes either the next step or the login. */
async function commit (
  context: Context,
  candidate: Candidate,
  { opening, hasPages = false, skipsSteps, user, factorStep }: Entrance & { user: Account, factorStep: Step | undefined }
): Promise<Outcome> {
  const { method, mode, remember, upstream, proof, client } = candidate
  const locked = [...candidate.alsoLocked ?? [], ...listAccountsOf(opening)]

  const outcome = await withAccountsLocked(context.db, candidate.account.id, locked, async (db, found): Promise<Outcome> => {
    const account = await spend(context, db, candidate, found)
    // The factors were read before the lock was taken.
    if (factorStep === undefined && !settlesSecondFactor(proof) && await hasFactorOn(db, account.id)) {
      throw refuse(candidate)
    }

    const step = factorStep ?? (skipsSteps ? undefined : await findFeatureStep(context, db, account, hasPages))
    if (step !== undefined) {
      const challenge = await holdLogin(context, db, account, candidate, step)
      await noteForRepeat(context, db, opening, candidate, { challenge })
      return { challenge }
    }
    // The same object that the policies saw, since one may have added to it.
    const admission = { method, mode, remember, upstream, proof, client, account, user: Object.assign(user, toAccount(context, account)) }
    if (opening === undefined) return { admission }
    const opened = await openLogin(context, db, admission, opening)
    await noteForRepeat(context, db, opening, candidate, { loginId: opened.grant.login.id, seed: opened.seed })
    return { admission, opened }
  })

  candidate.afterwards?.()
  if ('opened' in outcome) outcome.opened?.afterwards?.()
  return outcome
}

async function spend (context: Context, db: Db, candidate: Candidate, found: AccountRow | undefined): Promise<AccountRow> {
  if (found === undefined) throw refuse(candidate)
  const account = await candidate.spend?.(db, found) ?? found
  // A reset or a ban may have come while the credential was being checked. A claim checks all again by itself.
  if (found.generation !== candidate.account.generation && !candidate.claims) throw refuse(candidate)
  if (!await context.provided.factorRules.isStillTrusted(db, account.id, candidate.proof)) throw refuse(candidate)
  if (candidate.upstream !== undefined && await hasEnded(db, candidate.upstream)) throw new InvalidChallengeError()
  const refusal = findReasonToBar(context, account)
  if (refusal !== undefined) throw refuse(candidate, refusal)
  return account
}

/** Opens the login of an admission, if the account is still as it was admitted. */
export async function openAdmitted (context: Context, admission: Admission, opening: Opening): Promise<Grant> {
  const opened = await withAccountsLocked(context.db, admission.account.id, listAccountsOf(opening), async (db, found) => {
    const account = await spend(context, db, admission, found)
    const proof = await keepCurrent(context, db, account.id, admission.proof)
    return openLogin(context, db, { ...admission, account, proof }, opening)
  })
  opened.afterwards?.()
  return opened.grant
}
