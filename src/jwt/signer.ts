import { createSigner } from 'fast-jwt'
import { InvalidOptionError } from '../core/errors.js'
import { checkOptionNames } from '../core/options.js'
import { checkAlgorithms, prepareKey, type JwtAlgorithm, type JwtKey } from './keys.js'
import { checkClaimRules, checkSeconds, isSubject } from './verifier.js'

export interface JwtSignerOptions {
  /** A secret of 32 bytes or more, or a private key. */
  key: JwtKey
  /** Default `'HS256'`. */
  algorithm?: JwtAlgorithm
  issuer?: string
  audience?: string | readonly string[]
  /** The `typ` header. Default `'JWT'`. */
  type?: string
  /** The `kid` header, by which a verifier finds the key in a JWKS. */
  keyId?: string
  /** Seconds for which a token is valid. Default 900. */
  expiresIn?: number
}

/** Gives a function that signs claims. It sets `iat` and `exp`, and `iss` and `aud` where configured. */
export function jwtSigner (options: JwtSignerOptions): (claims: object) => string {
  checkOptionNames('jwtSigner()', options, ['key', 'algorithm', 'issuer', 'audience', 'type', 'keyId', 'expiresIn'])
  const { key, algorithm = 'HS256', issuer, audience, type = 'JWT', keyId, expiresIn = 900 } = options
  checkAlgorithms('algorithm', [algorithm])
  checkClaimRules(options)
  checkSeconds('expiresIn', expiresIn, 1)
  if (Array.isArray(issuer)) throw new InvalidOptionError('issuer', 'one issuer')

  const sign = createSigner({
    key: prepareKey(key, [algorithm], 'sign'),
    algorithm,
    iss: issuer,
    aud: audience as string | string[] | undefined,
    kid: keyId,
    header: { alg: algorithm, typ: type },
    expiresIn: expiresIn * 1000
  })
  return (claims) => {
    // fast-jwt counts the lifetime from an `iat` among the claims, as when they were copied from an older token.
    const payload: Record<string, unknown> = { ...claims, iat: undefined }
    if (!isSubject(payload.sub)) throw new InvalidOptionError('sub', 'a string, such as String(user.id)')
    return sign(payload)
  }
}
