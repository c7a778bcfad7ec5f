import type { FastifyRequest, PassportUser } from 'fastify'
import { InvalidOptionError } from '../core/errors.js'
import { isToken } from '../core/fastify/header-text.js'
import { checkFunction, checkOptionNames } from '../core/options.js'
import type { MaybeUser } from '../core/strategies/define-strategy.js'
import { failWithoutCredentials } from '../core/strategies/no-credentials.js'
import { kBuiltIn, Strategy } from '../core/strategies/strategy.js'
import { whenReady } from '../core/strategies/when-ready.js'
import { JwtKeyError } from './errors.js'
import { createJwksVerifier, type JwksOptions } from './jwks.js'
import { checkAlgorithms, prepareKey, type JwtAlgorithm, type JwtKey } from './keys.js'
import { findToken, isTooLong } from './token-source.js'
import { checkClaimRules, createTokenVerifier, type ClaimRules, type JwtClaims, type Verdict } from './verifier.js'

export interface JwtStrategyOptions<User = PassportUser> extends ClaimRules {
  /** A secret of 32 bytes or more, a public key, or the URL of a JWKS. */
  key: JwtKey | URL
  /** The algorithms to accept. */
  algorithms: readonly JwtAlgorithm[]
  /** Returns the user of a valid token, or `null` to refuse it. */
  verify: (claims: JwtClaims, request: FastifyRequest) => MaybeUser<User> | PromiseLike<MaybeUser<User>>
  /** A cookie to take the token from when there is no Bearer header. */
  cookie?: string
  /** The `realm` of the challenges. */
  realm?: string
  /** How a JWKS is cached. */
  jwks?: JwksOptions
  /** Default `'jwt'`. */
  name?: string
}

type CheckToken = (token: string) => Verdict | Promise<Verdict>
type Reading<User> = Pick<JwtStrategyOptions<User>, 'verify' | 'cookie' | 'realm' | 'name'>

const QUOTABLE = /^[\x20\x21\x23-\x5b\x5d-\x7e]+$/

export class JwtStrategy<User> extends Strategy {
  readonly [kBuiltIn] = true
  private readonly checkToken: CheckToken
  private readonly reading: Reading<User>
  private readonly challenges: Record<'missing' | 'invalid' | 'expired', string>

  constructor (checkToken: CheckToken, { verify, cookie, realm, name }: Reading<User>) {
    super(name ?? 'jwt')
    this.checkToken = checkToken
    this.reading = { verify, cookie }
    this.securityScheme = { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' }

    // RFC 6750: a request with no token is told of no error.
    const challenge = (...parameters: string[]): string =>
      `Bearer ${[...realm ? [`realm="${realm}"`] : [], ...parameters].join(', ')}`.trim()
    this.challenges = {
      missing: challenge(),
      invalid: challenge('error="invalid_token"'),
      expired: challenge('error="invalid_token"', 'error_description="The token has expired"')
    }
  }

  override authenticate (request: FastifyRequest): void {
    const token = findToken(request, this.reading.cookie)
    if (token === undefined) return failWithoutCredentials(this, this.challenges.missing)
    if (isTooLong(token, request)) return this.fail(this.challenges.invalid)

    whenReady(this.checkToken(token), (claims) => {
      if (typeof claims === 'string') return this.fail(this.challenges[claims === 'expired' ? 'expired' : 'invalid'])
      whenReady(this.reading.verify(claims, request), (user) => user
        ? this.success(user, { claims, scope: claims.scope ?? claims.scp })
        : this.fail(this.challenges.invalid), this.error)
    }, this.error)
  }
}

export function jwtStrategy<User = PassportUser> (options: JwtStrategyOptions<User>): Strategy {
  checkOptionNames('jwtStrategy()', options, [
    'key',
    'algorithms',
    'issuer',
    'audience',
    'type',
    'clockTolerance',
    'verify',
    'cookie',
    'realm',
    'jwks',
    'name'
  ])
  const { key, algorithms, verify, cookie, realm, jwks = {} } = options
  checkAlgorithms('algorithms', algorithms)
  checkClaimRules(options)
  checkFunction('verify', verify)
  if (cookie !== undefined && !isToken(cookie)) throw new InvalidOptionError('cookie', 'the name of a cookie')
  if (realm !== undefined && !QUOTABLE.test(realm)) throw new InvalidOptionError('realm', 'ASCII text without quotes or backslashes')

  const url = jwksUrl(key)
  return new JwtStrategy(url === undefined
    ? createTokenVerifier(prepareKey(key, algorithms, 'verify'), algorithms, options)
    : createJwksVerifier(url, [...algorithms], { ...options }, jwks), options)
}

function jwksUrl (key: unknown): URL | undefined {
  if (key instanceof URL) return new URL(key)
  if (typeof key !== 'string' || !/^\s*https?:\/\//i.test(key)) return undefined
  if (!URL.canParse(key)) throw new JwtKeyError('it starts like a URL and is not a valid one')
  return new URL(key)
}
