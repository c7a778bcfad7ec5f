import type { FastifyRequest, PassportUser } from 'fastify'
import { InvalidOptionError, UnnamedStrategyError } from '../errors.js'
import { isHeaderText } from '../fastify/header-text.js'
import { checkFunction, checkOptionalFunction, checkOptionNames, type AuthenticateOptions } from '../options.js'
import { failWithoutCredentials } from './no-credentials.js'
import { kBuiltIn, Strategy, type SecurityScheme } from './strategy.js'
import { whenReady } from './when-ready.js'

export interface StrategyTools<User> {
  /** Admits the user, with `info` for `request.authInfo`. */
  accept: (user: User, info?: unknown) => User
  /** Refuses, with a challenge (a string) or other info such as `{ message }`. By default, with the strategy's `challenge`. */
  refuse: (info?: unknown, statusCode?: number) => null
  /** The options of the hook or call that runs the strategy. */
  options: AuthenticateOptions
}

export type MaybeUser<User> = User | null | undefined | false

export interface DefineStrategyOptions {
  /** The `WWW-Authenticate` value for when the function returns no user. */
  challenge?: string
  /** How OpenAPI documents describe the strategy. */
  securityScheme?: SecurityScheme
  /** Asked after a refusal. If it returns `false`, the attempt is recorded with `noCredentials: true`. */
  hasCredentials?: (request: FastifyRequest) => boolean
}

type Identify<User> = (request: FastifyRequest, tools: StrategyTools<User>) => MaybeUser<User> | PromiseLike<MaybeUser<User>>

class FunctionStrategy<User> extends Strategy {
  readonly [kBuiltIn] = true
  private readonly identify: Identify<User>
  private readonly challenge: string | undefined
  private readonly hasCredentials: DefineStrategyOptions['hasCredentials']

  constructor (name: string, identify: Identify<User>, options: DefineStrategyOptions) {
    super(name)
    const { challenge, securityScheme, hasCredentials } = options
    this.identify = identify
    this.challenge = challenge
    this.hasCredentials = hasCredentials
    if (securityScheme !== undefined) this.securityScheme = securityScheme
  }

  override authenticate (request: FastifyRequest, options: AuthenticateOptions): void {
    const returned = this.identify(request, {
      accept: (user, info) => { this.success(user, info); return user },
      refuse: (info, statusCode) => { this.refuse(request, info, statusCode); return null },
      options
    })
    whenReady(returned, (user) => user ? this.success(user) : this.refuse(request), this.error)
  }

  private refuse (request: FastifyRequest, info?: unknown, statusCode?: number): void {
    if (this.hasCredentials?.(request) === false) failWithoutCredentials(this, info ?? this.challenge, statusCode)
    else this.fail(info ?? this.challenge, statusCode)
  }
}

/** Makes a strategy from a function that returns the request's user, or `null`. A throw is an error, not a refusal. */
export function defineStrategy<User = PassportUser> (
  name: string,
  identify: Identify<User>,
  options: DefineStrategyOptions = {}
): Strategy {
  if (!name || typeof name !== 'string') throw new UnnamedStrategyError()
  checkFunction('identify', identify)
  checkOptionNames('defineStrategy()', options, ['challenge', 'securityScheme', 'hasCredentials'])
  checkOptionalFunction('hasCredentials', options.hasCredentials)
  if (options.challenge !== undefined && !isHeaderText(options.challenge)) throw new InvalidOptionError('challenge', 'one line of text')
  return new FunctionStrategy(name, identify, options)
}
