import type { FastifyRequest } from 'fastify'
import { kRun } from './attempt.js'
import type { DeserializeFunction } from './authenticator.js'
import { DeserializeUserError, InvalidOptionError } from './errors.js'
import type { Run } from './run.js'
import { kBuiltIn, kDecidesSoon, Strategy } from './strategy.js'

interface Loaded {
  stored: unknown
  user: Promise<unknown>
}

/** Succeeds when the session holds a user, and abstains otherwise. */
export class SessionStrategy extends Strategy {
  /** @internal */
  readonly [kBuiltIn] = true
  /** @internal */
  readonly [kDecidesSoon] = true
  private readonly deserializeUser: DeserializeFunction
  private readonly kLoaded = Symbol('session user')

  constructor (deserializeUser: DeserializeFunction)
  constructor (options: any, deserializeUser: DeserializeFunction)
  constructor (first: unknown, second?: DeserializeFunction) {
    super('session')
    const deserializeUser = second ?? first
    if (typeof deserializeUser !== 'function') throw new InvalidOptionError('deserializeUser', 'a function')
    this.deserializeUser = deserializeUser as DeserializeFunction
  }

  override authenticate (request: FastifyRequest, options?: { pauseStream?: boolean }): void {
    const authenticator = (this as { [kRun]?: Run })[kRun]?.plan.authenticator ?? request.passport
    const stored = authenticator.sessionManager.getUserFromSession(request)
    if (stored === undefined || stored === null) return this.pass()

    // However many fronts ask, a request deserializes its user once.
    const cache = request as unknown as Record<symbol, Loaded | undefined>
    let loaded = cache[this.kLoaded]
    if (loaded === undefined || loaded.stored !== stored) {
      loaded = cache[this.kLoaded] = { stored, user: Promise.resolve(this.deserializeUser(stored, request)) }
    }
    const logOut = (): Promise<void> => authenticator.sessionManager.logOut(request)
    loaded.user.then(
      (user) => user ? this.success(user) : logOut().then(this.pass, this.error),
      // A value that no deserializer knows would fail on every request. Any other error may pass.
      (error) => error instanceof DeserializeUserError ? logOut().then(() => this.error(error), this.error) : this.error(error)
    )
  }
}
