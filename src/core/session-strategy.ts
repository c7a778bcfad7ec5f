import type { FastifyRequest } from 'fastify'
import { kRun } from './attempt.js'
import type { Authenticator, DeserializeFunction } from './authenticator.js'
import { DeserializeUserError, InvalidOptionError } from './errors.js'
import type { Run } from './run.js'
import { kBuiltIn, Strategy } from './strategy.js'

interface Loaded {
  stored: unknown
  user: Promise<unknown>
}

/** Succeeds when the session holds a user, and abstains otherwise. */
export class SessionStrategy extends Strategy {
  /** @internal */
  readonly [kBuiltIn] = true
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
    let loaded = Reflect.get(request, this.kLoaded) as Loaded | undefined
    if (loaded === undefined || loaded.stored !== stored) {
      loaded = { stored, user: this.load(authenticator, request, stored) }
      Reflect.set(request, this.kLoaded, loaded)
    }
    loaded.user.then((user) => user ? this.success(user) : this.pass(), this.error)
  }

  private async load (authenticator: Authenticator, request: FastifyRequest, stored: unknown): Promise<unknown> {
    let user: unknown
    try {
      user = await this.deserializeUser(stored, request)
    } catch (error) {
      // A value that no deserializer knows would fail on every request. Any other error may pass.
      if (error instanceof DeserializeUserError) await authenticator.sessionManager.logOut(request)
      throw error
    }
    if (!user) await authenticator.sessionManager.logOut(request)
    return user
  }
}
