// With no attestation, a registration signs nothing, so only this shows that its key could ever check a login.
import { createPublicKey, type JsonWebKey } from 'node:crypto'

/** A COSE key, whose members have numbers for names (RFC 9053 and RFC 8230). */
export interface CoseKey {
  get (label: number): unknown
}

const [KEY_TYPE, ALGORITHM] = [1, 3]
const [EDDSA, ES256, RS256] = [-8, -7, -257]
export const ALGORITHMS = [EDDSA, ES256, RS256]
const RSA_BITS = { least: 2048, most: 16_384 }

/** WebAuthn allows each algorithm one type of key, and one curve. */
function toJwk (key: CoseKey): JsonWebKey | undefined {
  const bytes = (label: number): string => {
    const value = key.get(label)
    return value instanceof Uint8Array ? Buffer.from(value).toString('base64url') : ''
  }
  const [algorithm, type, curve] = [key.get(ALGORITHM), key.get(KEY_TYPE), key.get(-1)]
  if (algorithm === EDDSA && type === 1 && curve === 6) return { kty: 'OKP', crv: 'Ed25519', x: bytes(-2) }
  if (algorithm === ES256 && type === 2 && curve === 1) return { kty: 'EC', crv: 'P-256', x: bytes(-2), y: bytes(-3) }
  return algorithm === RS256 && type === 3 ? { kty: 'RSA', n: bytes(-1), e: bytes(-2) } : undefined
}

export function isUsableKey (key: CoseKey): boolean {
  const jwk = toJwk(key)
  if (jwk === undefined) return false
  try {
    const { asymmetricKeyDetails } = createPublicKey({ key: jwk, format: 'jwk' })
    if (jwk.kty !== 'RSA') return true
    // Node imports any two numbers as an RSA key. With an exponent of 1, anyone can sign.
    const { modulusLength: bits = 0, publicExponent: exponent = 0n } = asymmetricKeyDetails ?? {}
    return bits >= RSA_BITS.least && bits <= RSA_BITS.most && exponent > 1n && exponent % 2n === 1n
  } catch {
    return false
  }
}
