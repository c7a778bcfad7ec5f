import type { FastifyRequest } from 'fastify'
import type { Authenticator } from '../../../core/authenticator.js'
import { kRun } from '../../../core/engine/attempt.js'
import type { Run } from '../../../core/engine/run.js'
import { SessionStrategy } from '../../../core/sessions/session-strategy.js'
import { passWithoutCredentials } from '../../../core/strategies/no-credentials.js'
import type { Account } from '../account.js'
import { sessionTokenIn, type AccountSessionManager } from './session-manager.js'

/** Finds the login of the cookies. Under any name but `'session'`, it leaves the application's own users alone. */
export class AccountSessionStrategy extends SessionStrategy {
  declare [kRun]: Run
  private readonly manager: AccountSessionManager
  private readonly accepts: (user: Account) => boolean

  constructor (name: string, passport: Authenticator, manager: AccountSessionManager, accepts: (user: Account) => boolean = () => true) {
    super((stored, request) => passport.deserializeUser(stored, request))
    this.name = name
    this.manager = manager
    this.accepts = accepts
  }

  override authenticate (request: FastifyRequest): void {
    const stored = this.manager.getUserFromSession(request) ?? undefined
    const token = sessionTokenIn(stored)
    if (stored !== undefined && token === undefined) return this.name === 'session' ? super.authenticate(request) : this.pass()
    // Both names look at the session first, so that a live one spends no remember-me token.
    const found = this.manager.restore(request, this[kRun].reply, token)
    if (found === undefined) return passWithoutCredentials(this)
    found.then((user) => user !== undefined && this.accepts(user) ? this.success(user) : this.pass(), this.error)
  }
}
