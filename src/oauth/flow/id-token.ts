// OpenID Connect Core 3.1.3.7, on the key cache and verifier of /jwt.
import { createJwksVerifier } from '../../jwt/jwks.js'
import type { JwtAlgorithm } from '../../jwt/keys.js'
import type { JwtClaims } from '../../jwt/verifier.js'
import { ProviderUnavailableError, refused } from '../errors.js'
import type { Provider } from '../provider.js'

export type CheckIdToken = (idToken: unknown, nonce: string) => Promise<JwtClaims>

const ALGORITHMS: JwtAlgorithm[] = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512', 'EdDSA']
const LONGEST_ID_TOKEN = 65_536
const CLOCK_TOLERANCE = 60

export function createIdTokenCheck ({ name, clientId, issuer, idToken }: Provider, jwks: URL, timeout: number): CheckIdToken {
  const { echoesNonce = true, accepts = (claims: JwtClaims) => claims.iss === issuer } = idToken!
  // These tokens come from the provider and not from clients, so an unknown key needs no cooldown against abuse.
  const verify = createJwksVerifier(jwks, ALGORITHMS, { audience: clientId, clockTolerance: CLOCK_TOLERANCE }, { timeout, cooldown: 0 })

  return async (token, nonce) => {
    if (typeof token !== 'string' || token.length > LONGEST_ID_TOKEN) throw refused('invalid_identity')
    let claims
    try {
      claims = await verify(token)
    } catch (cause) {
      throw new ProviderUnavailableError(name, 'its signing keys could not be fetched', { cause })
    }
    const isValid = typeof claims !== 'string' && Boolean(claims.sub) && typeof claims.iat === 'number' && accepts(claims, issuer!) &&
      (claims.nonce === nonce || (!echoesNonce && claims.nonce === undefined)) &&
      ([claims.aud].flat().length === 1 || claims.azp === clientId)
    if (!isValid) throw refused('invalid_identity')
    return claims as JwtClaims
  }
}
