import type { FastifyRequest } from 'fastify'
import { regenerateSecureSession, type SecureSession } from '../../express/secure-session.js'
import { expectSessionCookie } from './cookie-hints.js'
import { isStoredSession, regenerateStoredSession } from './stored-sessions.js'

/** What `@fastify/secure-session` and `@fastify/session` have in common. */
export interface Session {
  get (key: string): unknown
  set (key: string, value: unknown): void
  regenerate? (keptKeys?: string[]): void | Promise<void>
  /** Only secure-session has this; `@fastify/session` keeps its data in own properties. */
  data?: unknown
}

/** Outside its cookie's path, `@fastify/session` leaves an empty object, which is no session. */
export function findSession (request: FastifyRequest, sessionName: string): Session | undefined {
  const session = Reflect.get(request, sessionName) as Partial<Session> | null | undefined
  return typeof session?.get === 'function' ? session as Session : undefined
}

/** As `findSession(…)?.get(key)`, but it reads `get` once: secure-session makes a Proxy at each read. */
export function readSession (request: FastifyRequest, sessionName: string, key: string): unknown {
  const session = (request as unknown as Record<string, Partial<Session> | null | undefined>)[sessionName]
  const get = session?.get
  return typeof get === 'function' ? Reflect.apply(get, session, [key]) : undefined
}

function sessionKeys (session: Session): string[] {
  return typeof session.data === 'function'
    ? Object.keys(session.data())
    : Object.keys(session).filter((key) => key !== 'cookie')
}

const renewed = new WeakSet<FastifyRequest>()

/** Whether this request has been given a new session, as by a login or a logout. */
export function hasRenewedSession (request: FastifyRequest): boolean {
  return renewed.has(request)
}

/** Replaces the session with a new one, which holds the keys that `keeps` chooses. */
export async function renewSession (request: FastifyRequest, session: Session, keeps: (key: string) => boolean): Promise<void> {
  const keptKeys = sessionKeys(session).filter(keeps)
  renewed.add(request)
  expectSessionCookie(request)
  if (isStoredSession(session, request)) return regenerateStoredSession(request, session, keptKeys)
  if (typeof session.data !== 'function') return session.regenerate?.(keptKeys)
  return regenerateSecureSession(session as unknown as SecureSession, keptKeys)
}
