import { performance } from 'node:perf_hooks'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { hasReplyBegun, isReplyTaken, replyBegins, watchReply } from '../fastify/reply-state.js'
import type { AnyStrategy } from '../strategies/strategy.js'
import { createAuthContext, type AuthContext } from './auth-context.js'
import type { Plan } from './plan.js'
import type { Failure } from './result.js'

/** One plan carried out on one request. */
export interface Run<RunPlan extends Plan = Plan> {
  readonly plan: RunPlan
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  readonly context: AuthContext
  readonly failures: Failure[]
  readonly startedAt: number
  /** The count from `replyBegins` at the start, unless the reply was under way by then. */
  readonly earlierBegins: number | undefined
  /** The session's serialized user, if the front has just read it. It saves a second read, which is slow with secure-session. */
  readonly stored: unknown
  /** The strategy now running, or the last one that ran. */
  strategy: AnyStrategy | undefined
  /** The running attempt's `Decider`. It has no type here, since that would be a circle of imports. */
  decider: unknown
  /** Whether the running strategy has put its user to the policies itself. */
  hasAskedPolicies: boolean
  /** Ends the running strategy's use of the Express members on the request. */
  restoreRequest: (() => void) | undefined
  published: boolean
}

export function createRun<RunPlan extends Plan> (
  plan: RunPlan,
  request: FastifyRequest,
  reply: FastifyReply,
  stored?: unknown
): Run<RunPlan> {
  watchReply(reply)
  const context = request.authContext = createAuthContext()
  return {
    plan,
    request,
    reply,
    context,
    failures: [],
    startedAt: performance.now(),
    earlierBegins: isReplyTaken(reply) ? undefined : replyBegins(reply),
    stored,
    strategy: undefined,
    decider: undefined,
    hasAskedPolicies: false,
    restoreRequest: undefined,
    published: false
  }
}

export function elapsedMs (run: Run): number {
  return performance.now() - run.startedAt
}

/** Whether a reply has begun during this run. One that began earlier, such as a WebSocket's upgrade, does not count. */
export function hasReplied (run: Run): boolean {
  return run.earlierBegins !== undefined && hasReplyBegun(run.reply, run.earlierBegins)
}
