// A login through a provider ends in a redirect, which has no body for a challenge, and a URL would put it in logs.
import type { FastifyRequest } from 'fastify'
import { findSession } from '../../core/session.js'
import type { Challenge } from '../mfa/challenge.js'

const KEY = 'mfaChallenge'

export function keepChallenge (request: FastifyRequest, { challenge, methods }: Challenge): void {
  findSession(request, request.passport.settings.sessionName)?.set(KEY, { mfaRequired: true, challenge, methods })
}

export function findKeptChallenge (request: FastifyRequest): Challenge | undefined {
  return findSession(request, request.passport.settings.sessionName)?.get(KEY) as Challenge | undefined
}
