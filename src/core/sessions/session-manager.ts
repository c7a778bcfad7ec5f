import type { FastifyRequest } from 'fastify'
import { NoSessionError } from '../errors.js'
import type { AnyRequest } from '../fastify/any-server.js'
import { hintOnce } from '../mistakes.js'
import type { AuthenticateOptions, AuthenticatorOptions } from '../options.js'
import { noticeUnsentCookie } from './cookie-hints.js'
import type { SerializeFunction } from './serializers.js'
import { findSession, readSession, renewSession, type Session } from './session.js'
import { isStoredSession } from './stored-sessions.js'

const secretKeyPrefixes: string[] = []

/** For a module that keeps a user's secrets in the session: a logout drops these keys even if it keeps the rest. */
export function dropAtLogout (keyPrefix: string): void {
  secretKeyPrefixes.push(keyPrefix)
}

/** Keeps the serialized user in the session. */
export class SessionManager {
  key: string
  clearSessionOnLogin: boolean
  clearSessionIgnoreFields: string[]
  serializeUser: SerializeFunction
  private readonly sessionName: string

  constructor (options: AuthenticatorOptions & { key: string, sessionName: string }, serializeUser: SerializeFunction) {
    this.key = options.key
    this.sessionName = options.sessionName
    this.clearSessionOnLogin = options.clearSessionOnLogin ?? true
    this.clearSessionIgnoreFields = ['passport', 'session', ...options.clearSessionIgnoreFields ?? []]
    this.serializeUser = serializeUser
  }

  async logIn (request: AnyRequest, user: any, options: AuthenticateOptions = {}): Promise<void> {
    this.requireSession(request)
    await this.store(request, await this.serializeUser(user, request), options)
  }

  /** @internal */
  async store (request: FastifyRequest, stored: unknown, options: AuthenticateOptions): Promise<void> {
    // The session is new even when its data is kept: an id planted before the login must not gain a user.
    const previous = this.requireSession(request)
    const keepsAll = options.keepSessionInfo === true || !this.clearSessionOnLogin
    await renewSession(request, previous, (key) => key !== this.key && (keepsAll || this.clearSessionIgnoreFields.includes(key)))

    const session = this.requireSession(request)
    session.set(this.key, stored)
    // Only a warning, since a store in memory can keep such a value.
    if (typeof stored === 'function' || typeof stored === 'symbol') {
      hintOnce(this, request, 'FPC_WARN_SERIALIZER',
        `The user serializer returned a ${typeof stored}, which JSON leaves out, so the login will not last. ` +
        'Return the user\'s id, and call it if it is a method.')
    }
    if (isStoredSession(session, request)) noticeUnsentCookie(request, session.cookie?.secure === true)
  }

  async logOut (request: AnyRequest): Promise<void> {
    const session = findSession(request, this.sessionName)
    if (session === undefined) return
    session.set(this.key, undefined)
    const isTheUsers = (key: string): boolean => key === this.key || secretKeyPrefixes.some((prefix) => key.startsWith(prefix))
    await renewSession(request, session, (key) => !this.clearSessionOnLogin && !isTheUsers(key))
  }

  getUserFromSession (request: AnyRequest): unknown {
    return readSession(request, this.sessionName, this.key)
  }

  /** @internal */
  requireSession (request: FastifyRequest): Session {
    const session = findSession(request, this.sessionName)
    if (session === undefined) throw new NoSessionError(this.sessionName)
    return session
  }
}
