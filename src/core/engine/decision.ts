import { InvalidRedirectError, MissingUserError, StrategyTimeoutError } from '../errors.js'
import { onReplyBegin, type ReplyListener } from '../fastify/reply-state.js'
import { kNoCredentials } from '../strategies/no-credentials.js'
import { explainPrivateFields } from '../strategies/strategy.js'
import { callOff, putOff, type Postponable } from './next-turn.js'
import { errorTypeOf, statusWithin } from './result.js'
import { hasReplied, type Run } from './run.js'

export interface Success {
  outcome: 'authenticated'
  user: unknown
  info: unknown
}

export type Decision =
  | Success
  | { outcome: 'rejected', info: unknown, statusCode: number | undefined, noCredentials?: boolean }
  | { outcome: 'redirected', url: string, statusCode: number }
  | { outcome: 'forbidden', user: unknown }
  | { outcome: 'passed', noCredentials?: boolean }
  | { outcome: 'handled' }
  | { outcome: 'error', error: unknown }

const HANDLED: Decision = { outcome: 'handled' }

/**
 * Keeps the first decision of a strategy, or of the policies, and ignores later ones.
 * It is a class because one object for each attempt is cheaper than a set of closures.
 */
export class Decider implements Postponable, ReplyListener {
  declare readonly run: Run
  declare readonly name: string
  declare private first: Decision | undefined
  declare private deliver: ((decision: Decision) => void) | undefined
  declare private stopClock: (() => void) | undefined

  constructor (run: Run, name: string) {
    this.run = run
    this.name = name
    this.first = this.deliver = this.stopClock = undefined
  }

  success (user: unknown, info?: unknown): void {
    this.decide(user ? { outcome: 'authenticated', user, info } : { outcome: 'error', error: new MissingUserError('success()') })
  }

  fail (info?: unknown, status?: number, mark?: symbol): void {
    const noCredentials = mark === kNoCredentials
    this.decide(typeof info === 'number'
      ? { outcome: 'rejected', info: undefined, statusCode: statusWithin(info, 200, 599), noCredentials }
      : { outcome: 'rejected', info, statusCode: statusWithin(status, 200, 599), noCredentials })
  }

  redirect (url: string, status?: number): void {
    this.decide(url
      ? { outcome: 'redirected', url: String(url), statusCode: statusWithin(status, 200, 599) ?? 302 }
      : { outcome: 'error', error: new InvalidRedirectError(this.name) })
  }

  pass (mark?: symbol): void {
    this.decide({ outcome: 'passed', noCredentials: mark === kNoCredentials })
  }

  error (error: unknown): void {
    this.decide({ outcome: 'error', error: explainPrivateFields(error, this.name) })
  }

  decide (decision: Decision): void {
    if (this.first === undefined) {
      this.first = hasReplied(this.run) ? HANDLED : decision
      if (this.deliver !== undefined) {
        if (this.stopClock === undefined) callOff(this)
        else this.stopClock()
        this.deliver(this.first)
      }
    }
    if (decision !== this.first && decision.outcome === 'error') {
      const errorType = errorTypeOf(decision.error)
      this.run.request.log.warn({ strategy: this.name, errorType }, 'Ignored an error that came after the decision')
    }
  }

  get hasDecided (): boolean {
    return this.first !== undefined
  }

  /** Call this once the work has begun. A decision made by then costs no promise and no timer. */
  decision (): Decision | Promise<Decision> {
    if (this.first === undefined) this.replyBegan()
    return this.first ?? this.wait()
  }

  /** If the strategy or policy has sent a reply itself, the decision is `handled`. */
  replyBegan (): void {
    if (hasReplied(this.run)) this.decide(HANDLED)
  }

  /** Starts the time-out. It is called in the next turn of the event loop, if there is no decision by then. */
  resume (): void {
    const { plan, reply: { raw } } = this.run
    const timeout = plan.options.timeout ?? plan.authenticator.settings.timeout
    const timer = timeout > 0
      ? setTimeout(() => this.decide({ outcome: 'error', error: new StrategyTimeoutError(this.name, timeout) }), timeout)
      : undefined
    // With the client gone, a hung strategy must not keep the process alive.
    if (raw.destroyed) timer?.unref()
    const onClose = (): void => {
      this.replyBegan()
      timer?.unref()
    }
    raw.on('close', onClose)
    this.stopClock = () => {
      clearTimeout(timer)
      raw.off('close', onClose)
    }
    // A reply written to `reply.raw` may have ended before the listener above was added.
    this.replyBegan()
  }

  private wait (): Promise<Decision> {
    onReplyBegin(this.run.reply, this)
    // Much work waits for nothing but promises, and is over before it needs a timer.
    putOff(this)
    return new Promise((resolve) => { this.deliver = resolve })
  }
}
