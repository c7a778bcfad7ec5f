// Runs the pipeline inside a run of the engine, with that run's policies and its browser.
import { askPoliciesEarly } from '../../../core/engine/apply-policies.js'
import type { Run } from '../../../core/engine/run.js'
import { findSession } from '../../../core/sessions/session.js'
import type { Account } from '../account.js'
import { listAttachedPages, showLoss } from '../attached-pages.js'
import type { Challenge } from '../challenges/challenge.js'
import type { Context } from '../context.js'
import type { Candidate } from '../logins/admission.js'
import type { Mode } from '../logins/login.js'
import type { Opening } from '../logins/opening.js'
import { runPipeline } from '../logins/pipeline.js'
import { tieUser } from '../logins/visit.js'
import { AccountSessionManager } from './session-manager.js'

/** What one of our own routes wants of a way in. It goes among the run's options. */
export interface RouteWishes {
  chooseMode: (asked: Mode) => Mode
  repeatKey?: string | undefined
  /** Gets the candidate, so that the route can send its handout. */
  note: (candidate: Candidate) => void
}

export const kRouteWishes = Symbol('route wishes')

export type Entered = { user: Account, info: object | undefined } | { challenge: Challenge }

const DECIDED = new Error('The attempt has been decided')

/** `undefined` if the attempt is over, as when a policy has refused. */
export async function enter (context: Context, run: Run, candidate: Candidate): Promise<Entered | undefined> {
  const wishes: RouteWishes | undefined = Reflect.get(run.plan.options, kRouteWishes)
  wishes?.note(candidate)
  const outcome = await runPipeline(context, candidate, {
    opening: await findOpening(run, candidate, wishes),
    hasPages: listAttachedPages(context).some((pages) => pages.showsSteps(run.request)),
    async askPolicies (user, awaitsSecondFactor) {
      // They are asked now what they will be asked with the code, so that a refused client spends nothing.
      const question = awaitsSecondFactor
        ? { strategy: 'mfa', info: { firstFactor: candidate.method, pending: true }, isAskedAgain: true }
        : { info: candidate.info }
      if (!await askPoliciesEarly(run, user, question)) throw DECIDED
    }
  }).catch((error) => error === DECIDED ? undefined : Promise.reject(error))
  if (outcome === undefined) return undefined
  showLoss(context, run.reply, candidate.account.id, candidate.findLoss?.())
  if ('challenge' in outcome) return outcome

  const { admission, opened } = outcome
  const tie = opened === undefined ? { context, admission } : { context, grant: opened.grant }
  return { user: tieUser(admission.user, tie), info: candidate.info }
}

async function findOpening (run: Run, candidate: Candidate, wishes: RouteWishes | undefined): Promise<Opening | undefined> {
  const { request, reply, plan: { authenticator, logsIn } } = run
  const { sessionManager: manager } = authenticator
  if (!(manager instanceof AccountSessionManager)) return undefined
  manager.visitOf(request, reply)
  if (wishes?.chooseMode(candidate.mode) === 'token') return { mode: 'token' }
  // With no session plugin, the login is about to fail with an error that says so.
  if (!(wishes !== undefined || logsIn) || findSession(request, authenticator.settings.sessionName) === undefined) return undefined
  return { ...await manager.prepareOpening(request), repeatKey: wishes?.repeatKey }
}
