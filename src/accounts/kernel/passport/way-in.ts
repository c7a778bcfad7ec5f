// A strategy by which someone with no login gets one. It checks a credential, and hands it to the pipeline.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { kRun } from '../../../core/engine/attempt.js'
import type { AuthResult } from '../../../core/engine/result.js'
import type { Run } from '../../../core/engine/run.js'
import type { AuthenticateOptions } from '../../../core/options.js'
import { kBuiltIn, Strategy } from '../../../core/strategies/strategy.js'
import type { Challenge } from '../challenges/challenge.js'
import type { Context } from '../context.js'
import { isRefusal, MfaRequiredError } from '../errors.js'
import type { Candidate } from '../logins/admission.js'
import { enter } from './entrance.js'
import { keepChallenge } from './kept-challenge.js'

/** Why a way in did not admit the user. It is the failure's `info`. With `mfaRequired`, it holds the challenge to go on with. */
export type Refusal = (Challenge | { mfaRequired?: undefined }) & {
  code: string
  /** Safe to show. */
  message: string
  /** Seconds to wait, after too many attempts. */
  retryAfter?: number
}

/** `undefined` if the request does not hold this kind of credentials. */
export type CheckCredential = (request: FastifyRequest, options: AuthenticateOptions) => Promise<Candidate | undefined>

type CodedError = Error & { code?: unknown, statusCode?: number, retryAfter?: number }

const errorsOfRefusals = new WeakMap<object, Error>()

export class WayIn extends Strategy {
  readonly [kBuiltIn] = true
  declare [kRun]: Run
  private readonly context: Context
  private readonly check: CheckCredential

  constructor (name: string, context: Context, check: CheckCredential) {
    super(name)
    this.context = context
    this.check = check
  }

  override async authenticate (request: FastifyRequest, options: AuthenticateOptions): Promise<void> {
    const run = this[kRun]
    try {
      const candidate = await this.check(request, options)
      if (candidate === undefined) return this.fail()
      const entered = await enter(this.context, run, candidate)
      if (entered === undefined) return
      if ('user' in entered) return this.success(entered.user, entered.info)
      if (options.session === true) await keepChallenge(request, entered.challenge)
      this.fail(toRefusal(new MfaRequiredError(), entered.challenge), 401)
    } catch (error) {
      setRetryAfter(run.reply, error)
      if (!isRefusal(error)) throw error
      this.fail(toRefusal(error as CodedError), (error as CodedError).statusCode)
    }
  }
}

export function toRefusal (error: CodedError, challenge?: Challenge): Refusal {
  const { code, message, retryAfter } = error
  const refusal: Refusal = Object.assign({ code: String(code), message }, retryAfter ? { retryAfter } : {}, challenge)
  errorsOfRefusals.set(refusal, error)
  return refusal
}

// Fastify's own error handler would set it from the error, but an application's may not.
export function setRetryAfter (reply: FastifyReply, error: unknown): void {
  const { retryAfter } = Object(error) as CodedError
  if (typeof retryAfter === 'number') reply.header('retry-after', retryAfter)
}

export function findRefusal (result: AuthResult<unknown>): Refusal | undefined {
  const failures = 'failures' in result ? result.failures : []
  return failures.find(({ info }) => errorsOfRefusals.has(info as object))?.info as Refusal | undefined
}

export function errorOf (refusal: Refusal): Error {
  return errorsOfRefusals.get(refusal)!
}
