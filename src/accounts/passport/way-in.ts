// A strategy by which someone with no login gets one. Each ends at the gate.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { kRun } from '../../core/attempt.js'
import type { AuthenticateOptions } from '../../core/options.js'
import type { AuthResult } from '../../core/result.js'
import type { Run } from '../../core/run.js'
import { kBuiltIn, Strategy } from '../../core/strategy.js'
import type { Admission } from '../logins/gate.js'
import { AccountSessionManager } from './session-manager.js'
import type { Users } from './users.js'

/** Why a way in did not admit the user. It is the failure's `info`. */
export interface Refusal {
  code: string
  /** Safe to show. */
  message: string
  /** Seconds to wait, after too many attempts. */
  retryAfter?: number
}

/** `undefined` if the request does not hold this kind of credentials. */
export type Admit = (request: FastifyRequest, options: AuthenticateOptions) => Promise<Admission | undefined>

type CodedError = Error & { code?: unknown, statusCode?: unknown, retryAfter?: number }

const errorsOfRefusals = new WeakMap<object, Error>()

export class WayIn extends Strategy {
  readonly [kBuiltIn] = true
  declare [kRun]: Run
  private readonly users: Users
  private readonly admit: Admit

  constructor (name: string, users: Users, admit: Admit) {
    super(name)
    this.users = users
    this.admit = admit
  }

  override async authenticate (request: FastifyRequest, options: AuthenticateOptions): Promise<void> {
    const { reply, plan: { authenticator: { sessionManager } } } = this[kRun]
    try {
      const admission = await this.admit(request, options)
      if (admission === undefined) return this.fail()
      if (sessionManager instanceof AccountSessionManager) sessionManager.visitOf(request, reply)
      this.users.admissions.set(admission.user, admission)
      this.success(admission.user)
    } catch (error) {
      setRetryAfter(reply, error)
      const { code, statusCode, message, retryAfter } = Object(error) as CodedError
      if (typeof code !== 'string' || !code.startsWith('FPC_') || !(Number(statusCode) < 500)) throw error
      const refusal: Refusal = { code, message, ...retryAfter && { retryAfter } }
      errorsOfRefusals.set(refusal, error as Error)
      this.fail(refusal, statusCode as number)
    }
  }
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
