import { createVerifier } from 'fast-jwt'
import { InvalidOptionError } from '../core/errors.js'
import type { JwtAlgorithm } from './keys.js'

export interface JwtClaims {
  exp: number
  sub?: string
  iss?: string
  aud?: string | string[]
  iat?: number
  nbf?: number
  jti?: string
  [claim: string]: unknown
}

export interface ClaimRules {
  /** The `iss` to require, or several to choose from. */
  issuer?: string | readonly string[]
  /** The `aud` to require, or several to choose from. */
  audience?: string | readonly string[]
  /** The `typ` header to require, such as `'at+jwt'`. */
  type?: string
  /** Seconds by which clocks may differ. Default 0. */
  clockTolerance?: number
}

/** A refusal is a value, so that a flood of bad tokens makes no rejected promises. */
export type Verdict = JwtClaims | 'expired' | 'wrong-key' | 'invalid'
export type Verifier = (token: string) => Verdict

// By the length of the last base64url group.
const CANONICAL_ENDINGS: Record<number, string> = { 1: '', 2: 'AQgw', 3: 'AEIMQUYcgkosw048' }

const refusals = new Map<unknown, Verdict>([['FAST_JWT_EXPIRED', 'expired'], ['FAST_JWT_INVALID_SIGNATURE', 'wrong-key']])

export function checkClaimRules (rules: ClaimRules): void {
  // An unset environment variable must not turn a check off, so a name that is present needs a value.
  for (const name of ['issuer', 'audience', 'type'] as const) {
    const values: unknown[] = name === 'type' ? [rules[name]] : [rules[name]].flat()
    if (name in rules && (values.length === 0 || !values.every((value) => typeof value === 'string' && value !== ''))) {
      throw new InvalidOptionError(name, 'text that is not empty, or left out')
    }
  }
  checkSeconds('clockTolerance', rules.clockTolerance, 0)
}

export function checkSeconds (name: string, value: unknown, least: number): void {
  if (value !== undefined && !(typeof value === 'number' && Number.isFinite(value) && value >= least)) {
    throw new InvalidOptionError(name, `a number of seconds, ${least} or more`)
  }
}

export function createTokenVerifier (key: string | Buffer, algorithms: readonly JwtAlgorithm[], rules: ClaimRules): Verifier {
  const { issuer, audience, type, clockTolerance = 0 } = rules
  const verify = createVerifier({
    key,
    algorithms: [...algorithms],
    allowedIss: issuer && [issuer].flat(),
    allowedAud: audience && [audience].flat(),
    checkTyp: type,
    clockTolerance: clockTolerance * 1000,
    // fast-jwt checks a claim only if the token has it.
    requiredClaims: ['exp', ...issuer ? ['iss'] : [], ...audience ? ['aud'] : []]
  })

  return (token) => {
    try {
      const claims: JwtClaims = verify(token)
      return Number.isFinite(claims.exp) && isSubject(claims.sub) && hasCanonicalEnding(token) ? claims : 'invalid'
    } catch (error) {
      return refusals.get((error as { code?: unknown }).code) ?? 'invalid'
    }
  }
}

export function isSubject (sub: unknown): boolean {
  return sub === undefined || typeof sub === 'string'
}

// Decoding drops the spare bits of a signature's last character. Unchecked, they would give one token many spellings.
function hasCanonicalEnding (token: string): boolean {
  const leftOver = (token.length - token.lastIndexOf('.') - 1) % 4
  return leftOver === 0 || CANONICAL_ENDINGS[leftOver]!.includes(token.at(-1)!)
}
