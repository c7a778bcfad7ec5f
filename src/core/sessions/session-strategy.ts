import type { FastifyRequest } from 'fastify'
import { kDecideDirectly, kRun } from '../engine/attempt.js'
import type { Decider } from '../engine/decision.js'
import type { SessionLogins } from '../engine/host.js'
import type { Run } from '../engine/run.js'
import { DeserializeUserError, InvalidOptionError } from '../errors.js'
import { isUpgraded } from '../fastify/detached-reply.js'
import { passWithoutCredentials } from '../strategies/no-credentials.js'
import { kBuiltIn, Strategy, type AnyStrategy } from '../strategies/strategy.js'
import type { DeserializeFunction } from './serializers.js'

interface Loaded {
  stored: unknown
  user: Promise<unknown>
}

type Actions = Pick<Strategy, 'success' | 'pass' | 'error'>

const kRestore = Symbol('restore')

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
    const { sessionManager } = (this as { [kRun]?: Run })[kRun]?.plan.authenticator ?? request.passport
    this[kRestore](request, sessionManager, sessionManager.getUserFromSession(request), this)
  }

  /** @internal */
  [kDecideDirectly] (decider: Decider): boolean {
    if (!readsSessionOnly(this)) return false
    const { request, stored, plan: { authenticator: { sessionManager } } } = decider.run
    try {
      this[kRestore](request, sessionManager, stored ?? sessionManager.getUserFromSession(request), decider)
    } catch (error) {
      decider.error(error)
    }
    return true
  }

  private [kRestore] (request: FastifyRequest, manager: SessionLogins, stored: unknown, actions: Actions): void {
    if (stored === undefined || stored === null) return passWithoutCredentials(actions)

    // However many fronts ask, a request deserializes its user once. A WebSocket's request lives long, so it loads the user each time.
    const cache = request as unknown as Record<symbol, Loaded | undefined>
    let loaded = cache[this.kLoaded]
    if (loaded === undefined || loaded.stored !== stored || isUpgraded(request)) {
      loaded = cache[this.kLoaded] = { stored, user: Promise.resolve(this.deserializeUser(stored, request)) }
    }
    loaded.user.then(
      (user) => user ? actions.success(user) : logOutThen(request, manager, actions, () => actions.pass()),
      // A value that no deserializer knows would fail on every request, so it ends the login. Other errors may be temporary.
      (error) => error instanceof DeserializeUserError
        ? logOutThen(request, manager, actions, () => actions.error(error))
        : actions.error(error)
    )
  }
}

const ownAuthenticate = SessionStrategy.prototype.authenticate

/** `false` for a replacement or a subclass, which may look elsewhere for its user. */
export function readsSessionOnly (strategy: AnyStrategy | undefined): boolean {
  return strategy?.authenticate === ownAuthenticate
}

function logOutThen (request: FastifyRequest, manager: SessionLogins, actions: Actions, next: () => void): Promise<void> {
  return manager.logOut(request).then(next, (error) => actions.error(error))
}
