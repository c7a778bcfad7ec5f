// What one login asks of the provider's own authentication, and the check that it was done.
import type { AuthenticateOptions } from '../../core/options.js'
import type { JwtClaims } from '../../jwt/verifier.js'
import { refused } from '../errors.js'
import { checkRequirements, type Requirements } from '../requirements.js'
import type { Connection } from './connection.js'
import { CLOCK_TOLERANCE } from './id-token-faults.js'
import type { ProviderSession } from './identity.js'

const PROMPTS = ['none', 'login', 'consent', 'select_account', 'create']
const LONGEST_HINT = 320
/** Ten years. It asks for nothing, but obliges the provider to say when the user authenticated. */
const ANY_AGE = 315_360_000
const AUTH_TIME_REQUEST = JSON.stringify({ id_token: { auth_time: { essential: true } } })

/** From the provider and the route's own options. Never from the URL or the login's cookie, which the user can change. */
export function readRequirements ({ provider }: Connection, options: AuthenticateOptions): Requirements {
  if (provider.idToken === undefined && options.acr === undefined) return {}
  const requirements = { acr: options.acr ?? provider.acr, maxAge: options.maxAge ?? provider.maxAge }
  checkRequirements(requirements, provider.idToken !== undefined)
  return requirements
}

/** The parameters of one login's authorization URL. `wantsProof` is set when a login may later stand as fresh proof of identity. */
export function describeAuthentication (
  connection: Connection,
  query: URLSearchParams,
  options: AuthenticateOptions,
  { isAgain, wantsProof }: { isAgain: boolean, wantsProof: boolean }
): Record<string, string> {
  const { acr, maxAge } = readRequirements(connection, options)
  const hint: unknown = options.loginHint ?? options.login_hint ?? query.get('login_hint')
  const prompt: unknown = isAgain ? 'login' : options.prompt ?? addPrompts(connection, query.get('prompt') ?? '')
  const { authorizationParams, idToken } = connection.provider
  const hasOwnAge = authorizationParams?.max_age !== undefined
  const age = isAgain ? 0 : maxAge ?? (wantsProof && connection.reauthenticates && !hasOwnAge ? ANY_AGE : undefined)
  const asksForTime = age !== undefined && idToken?.needsClaimsRequest && authorizationParams?.claims === undefined
  return {
    ...typeof prompt === 'string' && prompt !== '' && { prompt },
    ...typeof hint === 'string' && hint !== '' && hint.length <= LONGEST_HINT && { login_hint: hint },
    ...acr !== undefined && { acr_values: acr.join(' ') },
    ...age !== undefined && { max_age: String(age) },
    ...asksForTime && { claims: AUTH_TIME_REQUEST }
  }
}

// Anyone can make a link, so one adds to what the application always asks for, and takes nothing away.
function addPrompts ({ provider }: Connection, asked: string): string {
  const own = provider.authorizationParams?.prompt?.split(' ').filter((each) => each !== 'none') ?? []
  const added = asked.split(' ').filter((each) => PROMPTS.includes(each) && (each !== 'none' || own.length === 0))
  return added.length === 0 ? '' : [...new Set([...own, ...added])].join(' ')
}

/** Seconds since the user authenticated. The token's own two times are compared, so the provider's clock may differ from ours. */
function ageOf ({ auth_time: authTime, iat }: JwtClaims): number {
  if (typeof authTime !== 'number') return Infinity
  return Math.max(0, iat! - authTime, Date.now() / 1000 - authTime - CLOCK_TOLERANCE)
}

/** `elapsed` is the seconds since the login began, which a user may have spent at the provider after authenticating. */
export function requireAuthentication (claims: JwtClaims, { acr, maxAge }: Requirements, elapsed = 0): void {
  if (acr !== undefined && !acr.includes(claims.acr as string)) {
    throw refused('insufficient_authentication', 'the ID token has no "acr" that is allowed')
  }
  // Both times are in whole seconds.
  if (maxAge !== undefined && ageOf(claims) > maxAge + elapsed + 2) {
    throw refused('insufficient_authentication', typeof claims.auth_time === 'number'
      ? 'the ID token\'s "auth_time" is too long ago'
      : 'the ID token has no "auth_time". Turn that claim on in your application\'s settings at the provider')
  }
}

export function describeSession ({ reauthenticates }: Connection, idToken: string, claims: JwtClaims): ProviderSession {
  return {
    idToken,
    subject: claims.sub!,
    id: typeof claims.sid === 'string' ? claims.sid : undefined,
    provedAt: reauthenticates ? Math.max(0, Math.round(Date.now() - ageOf(claims) * 1000)) : undefined
  }
}
