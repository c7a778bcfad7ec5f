// Other systems' hashes are stored in one form of our own. Their bounds are checked here, at the import and again at each login.
import { createCipheriv, hash, pbkdf2, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'

/** Salts and keys are in base64. */
export type ForeignHash =
  | { kind: 'pbkdf2', digest: string, iterations: number, salt: string, key: string }
  | { kind: 'scrypt', N: number, r: number, p: number, salt: string, key: string, isNfkc?: boolean, signerKey?: string }
  | { kind: 'bcrypt-sha256', hash: string }
  | { kind: 'own', format: string, hash: string }

/** Gets the hash as it was imported. It should do its work off the event loop. */
export type Verifier = (hash: string, password: string) => boolean | Promise<boolean>

const PREFIX = '$imported$'
const DIGEST_BYTES = new Map([['sha1', 20], ['sha256', 32], ['sha512', 64]])
// A shorter key matches too many passwords, and an empty one all.
const SHORTEST_KEY = 16
const LONGEST_KEY = 1024
const MOST_PBKDF2_ROUNDS = 5_000_000
/** N × r × p. It is 256 MiB where p is 1. */
const MOST_SCRYPT_WORK = 2 ** 21

const bytes = (base64: string): Buffer => Buffer.from(base64, 'base64')
const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1

export const writeForeign = (foreign: ForeignHash): string => PREFIX + JSON.stringify(foreign)
export const isForeign = (stored: string): boolean => stored.startsWith(PREFIX)
export const readForeign = (stored: string): ForeignHash => JSON.parse(stored.slice(PREFIX.length))

/** What the hash must be and is not, if anything. */
export function findFault (foreign: ForeignHash): string | undefined {
  if (!('key' in foreign)) return undefined
  const { length } = bytes(foreign.key)
  if (length < SHORTEST_KEY || length > LONGEST_KEY) return `a hash whose key has ${SHORTEST_KEY} to ${LONGEST_KEY} bytes`
  if (foreign.kind === 'pbkdf2') {
    const rounds = foreign.iterations * Math.ceil(length / DIGEST_BYTES.get(foreign.digest)!)
    const isValid = isCount(foreign.iterations) && rounds <= MOST_PBKDF2_ROUNDS
    return isValid ? undefined : 'a PBKDF2 hash of 1 to 5,000,000 rounds, with SHA-1, SHA-256 or SHA-512'
  }
  const { N, r, p, signerKey } = foreign
  if (signerKey !== undefined && bytes(signerKey).length !== length) return 'a hash that is as long as its signer key'
  const isValid = [N, r, p, Math.log2(N)].every(isCount) && N < 2 ** (16 * r) && N * r * p <= MOST_SCRYPT_WORK
  return isValid ? undefined : 'an scrypt hash whose N × r × p is at most 2,097,152'
}

type Derived = Extract<ForeignHash, { key: string }>

async function derive (foreign: Derived, password: string): Promise<Buffer> {
  const [salt, { length }] = [bytes(foreign.salt), bytes(foreign.key)]
  if (foreign.kind === 'pbkdf2') return promisify(pbkdf2)(password, salt, foreign.iterations, length, foreign.digest)

  const { N, r, p, isNfkc, signerKey } = foreign
  const key = await new Promise<Buffer>((resolve, reject) => {
    const options = { N, r, p, maxmem: 512 * MOST_SCRYPT_WORK }
    scrypt(isNfkc ? password.normalize('NFKC') : password, salt, signerKey === undefined ? length : 32, options,
      (error, derived) => error ? reject(error) : resolve(derived))
  })
  // Firebase's hash is its project's signer key, encrypted under the derived one.
  return signerKey === undefined ? key : createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(bytes(signerKey))
}

/**
 * Clerk and Django both write `pbkdf2_sha256$rounds$salt$key`. Django uses the salt as text and Clerk decodes it from
 * base64, and only the password can tell which is meant. Both tries together keep to the bound on rounds.
 */
function listReadings (foreign: Derived): Derived[] {
  if (foreign.kind !== 'pbkdf2' || foreign.digest !== 'sha256' || bytes(foreign.key).length !== 32) return [foreign]
  const salt = bytes(foreign.salt).toString('latin1')
  const isBase64 = bytes(salt).toString('base64').replace(/=+$/, '') === salt.replace(/=+$/, '')
  const isOldDjango = /^[a-z\d]{12}$/i.test(salt)
  const hasTwo = isBase64 && !isOldDjango && 2 * foreign.iterations <= MOST_PBKDF2_ROUNDS
  return hasTwo ? [foreign, { ...foreign, salt }] : [foreign]
}

export async function matchesDerived (foreign: Derived, password: string): Promise<boolean> {
  if (findFault(foreign) !== undefined) return false
  for (const reading of listReadings(foreign)) {
    if (timingSafeEqual(await derive(reading, password), bytes(foreign.key))) return true
  }
  return false
}

export const sha256Hex = (password: string): string => hash('sha256', password, 'hex')
