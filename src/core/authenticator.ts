import type { FastifyInstance, FastifyPluginAsync, FastifyRequest, PassportUser } from 'fastify'
import type { Policy } from './engine/policies.js'
import type { AuthResult } from './engine/result.js'
import { DeserializeUserError, SerializeUserError, UnnamedStrategyError } from './errors.js'
import type { AnyReply, AnyRequest } from './fastify/any-server.js'
import { createInitializePlugin } from './fastify/initialize.js'
import { authenticateRequest } from './fronts/authenticate-request.js'
import { authenticateConnection, type ConnectionOptions, type ConnectionResult, type Handshake } from './fronts/connection.js'
import { createGuard } from './fronts/guard.js'
import type { GuardOptions } from './fronts/guard-options.js'
import { defaultRoles } from './fronts/guard-rules.js'
import { createHook, type AuthenticateCallback, type Hook } from './fronts/hook.js'
import type { FrontSettings } from './fronts/host.js'
import { createProtectPlugin } from './fronts/protect.js'
import { firstAnswer } from './handler-stack.js'
import { noticeMissingCall, warnOfMissingCall, warnOfUndefinedRules } from './mistakes.js'
import {
  checkAuthenticatorOptions,
  checkFunction,
  type AuthenticateOptions,
  type AuthenticatorOptions,
  type SessionHookOptions
} from './options.js'
import type { SerializeFunction, DeserializeFunction } from './sessions/serializers.js'
import { createSessionPlugin } from './sessions/session-hook.js'
import { SessionManager } from './sessions/session-manager.js'
import { SessionStrategy } from './sessions/session-strategy.js'
import { assertStrategy, toStrategyList, type AnyStrategy, type Strategies } from './strategies/strategy.js'

export type { DeserializeFunction, SerializeFunction }
export type InfoTransformerFunction = (info: any, request: FastifyRequest) => Promise<any>

type AnyCallback = AuthenticateCallback<Strategies>

// It is a FrontHost, but does not say `implements`: the published declarations leave out the members that only the library uses.
/** Holds strategies and serializers, and makes the hooks and plugins that use them. */
export class Authenticator {
  key: string
  userProperty: string
  sessionManager: SessionManager
  /** The registered strategies, by name. */
  readonly strategies: Record<string, AnyStrategy> = {}
  /** @internal */
  readonly settings: FrontSettings
  /** @internal Where users reach the application, if a module has been told. */
  baseUrl: string | undefined
  /** @internal */
  findImpliedScopes: ((user: unknown) => readonly string[] | undefined) | undefined
  /** @internal */
  readonly policies: Policy<any>[] = []

  private readonly serializers: SerializeFunction[] = []
  private readonly deserializers: DeserializeFunction[] = []
  private readonly infoTransformers: InfoTransformerFunction[] = []

  constructor (options: AuthenticatorOptions = {}) {
    checkAuthenticatorOptions(options)
    this.key = options.key || 'passport'
    this.userProperty = options.userProperty || 'user'
    this.settings = {
      sessionName: options.sessionName || 'session',
      timeout: options.timeout ?? 60_000,
      getUserId: options.getUserId ?? ((user) => user.id),
      getRoles: options.getRoles ?? defaultRoles,
      returnToOrigins: options.returnToOrigins ?? []
    }
    this.sessionManager = new SessionManager(
      { ...options, key: this.key, sessionName: this.settings.sessionName },
      (user, request) => this.serializeUser(user, request)
    )
    this.use(new SessionStrategy((stored, request) => this.deserializeUser(stored, request)))
  }

  /** Registers a strategy under its own name, or under `name`. */
  use (strategy: AnyStrategy): this
  use (name: string, strategy: AnyStrategy): this
  use (first: string | AnyStrategy, second?: AnyStrategy): this {
    const strategy = second ?? first
    assertStrategy(strategy)
    const name = second === undefined ? strategy.name : first
    if (!name || typeof name !== 'string') throw new UnnamedStrategyError()
    // Not an assignment, which would take the name "__proto__" for the prototype.
    Object.defineProperty(this.strategies, name, { value: strategy, enumerable: true, writable: true, configurable: true })
    return this
  }

  unuse (name: string): this {
    delete this.strategies[name]
    return this
  }

  strategy (name: string): AnyStrategy | undefined {
    return Object.hasOwn(this.strategies, name) ? this.strategies[name] : undefined
  }

  /** The plugin that adds `request.logIn()`, `request.authContext` and the rest. Everything else needs it. */
  initialize (): FastifyPluginAsync
  initialize (unexpected?: unknown): FastifyPluginAsync {
    warnOfMissingCall('passport.initialize', unexpected)
    return createInitializePlugin(this)
  }

  /** The plugin that restores `request.user` from the session, with either session plugin. */
  secureSession (options?: SessionHookOptions): FastifyPluginAsync {
    noticeMissingCall('passport.secureSession', options)
    return createSessionPlugin(this, options ?? {})
  }

  /** A hook that tries the strategies, then logs the user in or refuses the request. A callback takes over both. */
  authenticate<Given extends Strategies> (strategies: Given, callback?: AuthenticateCallback<Given>): Hook
  authenticate<Given extends Strategies> (strategies: Given, options?: AuthenticateOptions, callback?: AuthenticateCallback<Given>): Hook
  authenticate (strategies: Strategies, second?: AuthenticateOptions | AnyCallback, callback?: AnyCallback): Hook {
    noticeMissingCall('passport.authenticate', strategies)
    return typeof second === 'function'
      ? createHook(this, strategies, {}, second as AnyCallback)
      : createHook(this, strategies, second ?? {}, callback)
  }

  /** Like `authenticate`, but the user goes to `request.account` and the login is left as it is. */
  authorize<Given extends Strategies> (strategies: Given, callback?: AuthenticateCallback<Given>): Hook
  authorize<Given extends Strategies> (strategies: Given, options?: AuthenticateOptions, callback?: AuthenticateCallback<Given>): Hook
  authorize (strategies: Strategies, second?: AuthenticateOptions | AnyCallback, callback?: AnyCallback): Hook {
    noticeMissingCall('passport.authorize', strategies)
    return typeof second === 'function'
      ? createHook(this, strategies, { assignProperty: 'account' }, second as AnyCallback)
      : createHook(this, strategies, { ...second, assignProperty: 'account' }, callback)
  }

  /**
   * Tries the strategies and resolves what they decided, leaving the reply to the caller.
   * It logs in only with `session: true`, and rejects only for a mistake in the call or the set-up.
   */
  authenticateRequest<User = PassportUser> (
    strategies: Strategies,
    request: AnyRequest,
    reply?: AnyReply | null,
    options?: AuthenticateOptions
  ): Promise<AuthResult<User>> {
    try {
      const logsIn = options?.session === true && !options.assignProperty
      const plan = { authenticator: this, strategies: toStrategyList(strategies), options: options ?? {}, logsIn }
      return authenticateRequest(plan, request, reply) as Promise<AuthResult<User>>
    } catch (mistake) {
      return Promise.reject(mistake)
    }
  }

  /** As `authenticateRequest`, for a request that Fastify has not routed, such as Socket.IO's. It reads the session cookie itself. */
  async authenticateConnection<User = PassportUser> (
    strategies: Strategies,
    app: FastifyInstance<any, any, any, any, any>,
    handshake: Handshake,
    options?: ConnectionOptions
  ): Promise<ConnectionResult<User>> {
    const plan = { authenticator: this, strategies: toStrategyList(strategies), options: options ?? {} }
    return authenticateConnection(plan, app, handshake) as Promise<ConnectionResult<User>>
  }

  /** A hook that sets `request.user` and admits only a user who meets its rules. It does not log in. */
  guard<User = PassportUser> (options?: GuardOptions<User>): Hook
  guard (...given: [GuardOptions<any>?]): Hook {
    const [options = {}] = given
    noticeMissingCall('passport.guard', options)
    warnOfUndefinedRules('passport.guard', given)
    return createGuard(this, options)
  }

  /** A plugin that guards every route in its scope, except those with `config: { public: true }`. */
  protect<User = PassportUser> (options?: GuardOptions<User>): FastifyPluginAsync
  protect (...given: [GuardOptions<any>?]): FastifyPluginAsync {
    const [options = {}] = given
    noticeMissingCall('passport.protect', options)
    warnOfUndefinedRules('passport.protect', given)
    return createProtectPlugin(this, options)
  }

  /** Adds a rule that every authentication must meet, whichever hook or call runs it. */
  addPolicy<User = PassportUser> (policy: Policy<User>): this {
    checkFunction('policy', policy)
    this.policies.push(policy)
    return this
  }

  /** Adds a function that turns a user into what the session stores. It may `throw 'pass'` to the next. */
  registerUserSerializer<User, Stored> (serializer: SerializeFunction<User, Stored>): void {
    this.serializers.push(serializer)
  }

  /** Adds a function that turns the stored value into a user, or into `null` to end the login. */
  registerUserDeserializer<Stored, User> (deserializer: DeserializeFunction<Stored, User>): void {
    this.deserializers.push(deserializer)
  }

  /** Adds a function that turns a strategy's `info` into `request.authInfo`. */
  registerAuthInfoTransformer (transformer: InfoTransformerFunction): void {
    this.infoTransformers.push(transformer)
  }

  serializeUser<User, Stored = any> (user: User, request: AnyRequest): Promise<Stored> {
    return firstAnswer(this.serializers, user, request, (stored) => {
      if (stored === undefined || stored === null) throw new SerializeUserError(this.serializers.length)
      return stored as Stored
    })
  }

  deserializeUser<Stored> (stored: Stored, request: AnyRequest): Promise<Stored | false> {
    return firstAnswer(this.deserializers, stored, request, (user) => {
      if (user === undefined) throw new DeserializeUserError(this.deserializers.length)
      return (user ?? false) as Stored | false
    })
  }

  /** @internal */
  get transformsAuthInfo (): boolean {
    return this.infoTransformers.length > 0 || this.transformAuthInfo !== ownTransformAuthInfo
  }

  transformAuthInfo (info: any, request: AnyRequest): Promise<any> {
    return firstAnswer(this.infoTransformers, info, request, (transformed) => transformed === undefined ? info : transformed)
  }
}

// A subclass or a test double may replace it.
const ownTransformAuthInfo = Authenticator.prototype.transformAuthInfo
