// A login by a form or a provider ends in a redirect, which has no body for a challenge, and a URL would put it in logs.
import type { FastifyRequest } from 'fastify'
import { dropAtLogout } from '../../../core/sessions/session-manager.js'
import { findSession, renewSession, type Session } from '../../../core/sessions/session.js'
import { CHALLENGE_LIFETIME_MS, type Challenge } from '../challenges/challenge.js'

const KEY = 'mfaChallenge'
dropAtLogout(KEY)

type Kept = Omit<Challenge, 'mfaRequired'> & { expiresAt: number }

const sessionOf = (request: FastifyRequest): Session | undefined => findSession(request, request.passport.settings.sessionName)

export async function keepChallenge (request: FastifyRequest, challenge: Challenge): Promise<void> {
  // A challenge stands for the first factor, so a session id that was planted earlier must not gain it.
  const previous = sessionOf(request)
  if (previous !== undefined) await renewSession(request, previous, () => true)
  keepStepUpChallenge(request, challenge)
}

/** The session stays, as its login has renewed it already. A new one would be lost with a lost reply. */
export function keepStepUpChallenge (request: FastifyRequest, { challenge, methods, enrolmentRequired, step }: Challenge): void {
  const expiresAt = Date.now() + CHALLENGE_LIFETIME_MS
  const kept: Kept = { challenge, methods, ...enrolmentRequired && { enrolmentRequired }, ...step && { step }, expiresAt }
  sessionOf(request)?.set(KEY, kept)
}

export function findKeptChallenge (request: FastifyRequest): Challenge | undefined {
  const kept = sessionOf(request)?.get(KEY) as Kept | undefined
  if (kept === undefined) return undefined
  const { expiresAt, ...challenge } = kept
  return expiresAt > Date.now() ? { mfaRequired: true, ...challenge } : undefined
}
