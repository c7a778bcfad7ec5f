import { StrategyTimeoutError } from './errors.js'
import { unlessCalledOff } from './next-turn.js'
import { onReplyBegin } from './reply-state.js'
import { errorTypeOf } from './result.js'
import { hasReplied, type Run } from './run.js'
import { kDecidesSoon } from './strategy.js'

export interface Success {
  outcome: 'authenticated'
  user: unknown
  info: unknown
}

export type Decision =
  | Success
  | { outcome: 'rejected', info: unknown, statusCode: number | undefined }
  | { outcome: 'redirected', url: string, statusCode: number }
  | { outcome: 'passed' | 'forbidden' | 'handled' }
  | { outcome: 'error', error: unknown }

export type Decide = (decision: Decision) => void

const HANDLED: Decision = { outcome: 'handled' }

/** Starts `work` and gives the first decision it makes. One made at once costs no promise and no timer. */
export function firstDecision (run: Run, name: string, work: (decide: Decide) => void): Decision | Promise<Decision> {
  let first: Decision | undefined
  let deliver: Decide | undefined

  const decide: Decide = (decision) => {
    if (first === undefined) {
      first = hasReplied(run) ? HANDLED : decision
      deliver?.(first)
    }
    if (decision !== first && decision.outcome === 'error') {
      run.request.log.warn({ strategy: name, errorType: errorTypeOf(decision.error) }, 'Ignored an error that came after the decision')
    }
  }

  work(decide)
  if (first === undefined && hasReplied(run)) decide(HANDLED)

  return first ?? new Promise((resolve) => {
    const stopWaiting = waitForDecision(run, name, decide)
    deliver = (decision) => {
      stopWaiting()
      resolve(decision)
    }
  })
}

/** Decides for work that does not: at the time-out, or when it replies instead. */
function waitForDecision (run: Run, name: string, decide: Decide): () => void {
  const { plan, reply } = run
  let timer: NodeJS.Timeout | undefined

  const checkReply = (): void => {
    if (hasReplied(run)) decide(HANDLED)
    // With the client gone, a hung strategy must not keep the process alive.
    if (reply.raw.destroyed) timer?.unref()
  }
  const watch = (): undefined => {
    const timeout = plan.options.timeout ?? plan.authenticator.settings.timeout
    if (timeout > 0) timer = setTimeout(() => decide({ outcome: 'error', error: new StrategyTimeoutError(name, timeout) }), timeout)
    reply.raw.on('close', checkReply)
    if (reply.raw.destroyed) timer?.unref()
  }
  onReplyBegin(reply, checkReply)
  const callOff = kDecidesSoon in run.strategy! ? unlessCalledOff(watch) : watch()

  return () => {
    if (callOff?.() === true) return
    clearTimeout(timer)
    reply.raw.off('close', checkReply)
  }
}
