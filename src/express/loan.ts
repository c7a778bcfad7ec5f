// Strategies written for Express get the real Fastify request, lent the members that they expect.
// Those are getters on the request's prototype, so a strategy that reads none of them pays for none.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { requestMembers } from './request.js'
import { lendSession } from './session.js'

export interface Loan {
  readonly request: FastifyRequest
  readonly reply: FastifyReply
  readonly isReplyTaken: (reply: FastifyReply) => boolean
  /** How many strategies are at work on the request. */
  borrowers: number
  /** The members read so far, so that each stays the same object. */
  members: Map<PropertyKey, unknown> | undefined
}

const kLoan = Symbol('express loan')
const kHasMembers = Symbol('has express members')

type LendingRequest = FastifyRequest & { [kLoan]?: Loan, [kHasMembers]?: true }

/** Makes the request look like Express's for one attempt. Call the returned function when that is over. */
export function lendExpressApi (request: LendingRequest, reply: FastifyReply, sessionName: string, isReplyTaken: Loan['isReplyTaken']): () => void {
  if (request[kHasMembers] === undefined) defineMembers(request)
  // Strategies build callback URLs from Host, which HTTP/2 calls :authority.
  if (request.raw.httpVersionMajor === 2) request.raw.headers.host ??= request.raw.headers[':authority'] as string

  const loan = request[kLoan] ??= { request, reply, isReplyTaken, borrowers: 0, members: undefined }
  const returnSession = lendSession(request, sessionName)
  loan.borrowers++
  return () => {
    loan.borrowers--
    returnSession?.()
  }
}

// Done on first use and not with decorateRequest, which would make an application's own `res` or `app` a start-up error.
function defineMembers (request: FastifyRequest): void {
  const prototype: object | null = Object.getPrototypeOf(request)
  const holder = prototype === null || prototype === Object.prototype ? request : prototype
  Object.defineProperty(holder, kHasMembers, { value: true })

  for (const [name, create] of requestMembers) {
    if (name in holder) continue
    Object.defineProperty(holder, name, {
      configurable: true,
      get (this: LendingRequest) {
        const loan = this[kLoan]
        if (loan === undefined) return undefined
        const members = loan.members ??= new Map()
        if (!members.has(name)) members.set(name, create(loan))
        return members.get(name)
      },
      set (this: FastifyRequest, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true })
      }
    })
  }
}
