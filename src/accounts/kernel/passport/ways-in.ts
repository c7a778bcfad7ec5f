// Builds ways in: a feature's from a request's body, and the application's own from `defineWayIn`.
import type { FastifyRequest } from 'fastify'
import { UnnamedStrategyError } from '../../../core/errors.js'
import { checkFunction } from '../../../core/options.js'
import type { Context } from '../context.js'
import { InvalidCredentialsError, InvalidInputError } from '../errors.js'
import { isId } from '../inputs/fields.js'
import { readChoices, type LoginChoices } from '../logins/admission.js'
import { findAccount } from '../store/accounts.js'
import { checkOrigin } from './origin-check.js'
import { noteWayIn } from './site-ways-in.js'
import { WayIn, type CheckCredential } from './way-in.js'

/** A way in that reads the body alone, since a URL ends up in logs. */
export function fromBody<Body> (
  context: Context,
  check: (context: Context, body: Body, request: FastifyRequest) => ReturnType<CheckCredential>
): CheckCredential {
  return async (request) => {
    checkOrigin(context.settings, request)
    if (typeof request.body !== 'object' || request.body === null) throw new InvalidInputError('body', 'JSON or a form')
    return check(context, request.body as Body, request).catch((error) => { throw reword(context, error) })
  }
}

// The usual words blame a password.
function reword ({ provided }: Context, error: unknown): unknown {
  if (provided.usesPasswords || !(error instanceof InvalidCredentialsError)) return error
  const message = 'That login is not valid, or has expired. Try again.'
  return Object.assign(error, { reason: 'no-passwords', message })
}

export type IdentifyAccount = (request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>

export function defineWayIn (context: Context, name: string, identify: IdentifyAccount): WayIn {
  if (!name || typeof name !== 'string') throw new UnnamedStrategyError()
  checkFunction('identify', identify)
  noteWayIn(context, 'own')
  return new WayIn(name, context, async (request) => {
    checkOrigin(context.settings, request)
    const choices = readChoices(Object(request.body) as LoginChoices)
    const id = await identify(request)
    if (!id) return undefined
    const account = isId(id) ? await findAccount(context.db, 'id', id) : undefined
    if (account === undefined) throw reword(context, new InvalidCredentialsError())
    return { ...choices, account, method: name, client: request, proof: [{ kind: name, counts: 'first', at: Date.now() }] }
  })
}
