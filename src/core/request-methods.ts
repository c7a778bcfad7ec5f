import type { FastifyRequest } from 'fastify'
import { MissingUserError } from './errors.js'
import { hasUser, setUser } from './login.js'

export interface LogInOptions {
  /** `false` sets the user for this request alone. */
  session?: boolean
  keepSessionInfo?: boolean
}

export async function logIn<User = unknown> (this: FastifyRequest, user: User, options: LogInOptions = {}): Promise<void> {
  if (user === undefined || user === null || user === false) throw new MissingUserError('logIn()')
  const authenticator = this.passport
  setUser(authenticator, this, user)
  try {
    if (options.session !== false) await authenticator.sessionManager.logIn(this, user, options)
  } catch (error) {
    setUser(authenticator, this, null)
    throw error
  }
}

export async function logOut (this: FastifyRequest): Promise<void> {
  setUser(this.passport, this, null)
  await this.passport.sessionManager.logOut(this)
}

export function isAuthenticated (this: FastifyRequest): boolean {
  return hasUser(this.passport, this)
}

export function isUnauthenticated (this: FastifyRequest): boolean {
  return !this.isAuthenticated()
}
