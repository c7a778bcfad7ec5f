// Reads each system's way of writing a hash. A reader gives `undefined` for what is not in its format.
import { ARGON2_BOUNDS, isBcrypt, readArgon2 } from '../hash-formats.js'
import type { ForeignHash } from './stored.js'

/** Text is a bcrypt or an argon2 hash, and `null` an account that has no password. */
export type ReadHash = ForeignHash | string | null

export interface Format {
  read: (given: unknown) => ReadHash | undefined
  /** Whether a hash shows by itself that it has this format. */
  isSelfDescribing: boolean
  /** For the error. */
  expected: string
}

const isBase64 = (value: unknown): value is string => typeof value === 'string' && /^[\w+/-]*={0,2}$/.test(value)
const toBase64 = (text: string, encoding: BufferEncoding = 'utf8'): string => Buffer.from(text, encoding).toString('base64')
const match = (pattern: RegExp, given: unknown): string[] => typeof given === 'string' ? pattern.exec(given)?.slice(1) ?? [] : []

function toObject (given: unknown): Record<string, any> {
  try {
    return Object(typeof given === 'string' ? JSON.parse(given) : given)
  } catch {
    return {}
  }
}

function readBcrypt (given: unknown): string | undefined {
  return typeof given === 'string' && isBcrypt(given) ? given : undefined
}

// Releases of the verifier disagree on what a missing version means.
function readPhc (given: unknown): string | undefined {
  return typeof given === 'string' && readArgon2(given) ? given.replace(/^(\$argon2\w+\$)(?!v=)/, '$1v=16$$') : undefined
}

// The salt is used as text, not as the bytes that its digits stand for.
const readSaltAndKey = (pattern: RegExp, r: number) => (given: unknown): ForeignHash | undefined => {
  const [salt, key] = match(pattern, given)
  if (salt === undefined) return undefined
  return { kind: 'scrypt', N: 16_384, r, p: 1, isNfkc: true, salt: toBase64(salt), key: toBase64(key!, 'hex') }
}
const readBetterAuth = readSaltAndKey(/^([a-z0-9]{16,64}):([0-9a-f]{128})$/i, 16)
const readLuciaS2 = readSaltAndKey(/^s2:([a-z0-9]{16,64}):([0-9a-f]{128})$/i, 16)
const readLuciaLegacy = readSaltAndKey(/^([a-z0-9]{16,64}):([0-9a-f]{128})$/i, 8)

function readDjango (given: unknown): ReadHash | undefined {
  if (typeof given !== 'string') return undefined
  if (/^![A-Za-z0-9]{0,40}$/.test(given)) return null
  const [algorithm, ...parts] = given.split('$')
  const rest = parts.join('$')
  if (algorithm === 'argon2') return readPhc(`$${rest}`)
  if (algorithm === 'bcrypt') return readBcrypt(rest)
  if (algorithm === 'bcrypt_sha256') return isBcrypt(rest) ? { kind: 'bcrypt-sha256', hash: rest } : undefined

  const [cost, salt, key] = [Number(parts[0]), toBase64(parts[1] ?? ''), parts.at(-1)]
  if (!isBase64(key)) return undefined
  if (algorithm === 'scrypt' && parts.length === 5) return { kind: 'scrypt', N: cost, r: Number(parts[2]), p: Number(parts[3]), salt, key }
  const [digest] = match(/^pbkdf2_(sha1|sha256)$/, algorithm)
  const isWhole = parts.length === 3 && Buffer.byteLength(key, 'base64') === (digest === 'sha1' ? 20 : 32)
  return digest !== undefined && isWhole ? { kind: 'pbkdf2', digest, iterations: cost, salt, key } : undefined
}

function readAspNet (given: unknown): ForeignHash | undefined {
  const data = Buffer.from(isBase64(given) ? given : '', 'base64')
  const split = (start: number, saltLength: number): { salt: string, key: string } =>
    ({ salt: data.toString('base64', start, start + saltLength), key: data.toString('base64', start + saltLength) })
  if (data[0] === 0 && data.length === 49) return { kind: 'pbkdf2', digest: 'sha1', iterations: 1000, ...split(1, 16) }
  const digest = data[0] === 1 && data.length > 13 ? ['sha1', 'sha256', 'sha512'][data.readUInt32BE(1)] : undefined
  return digest === undefined ? undefined : { kind: 'pbkdf2', digest, iterations: data.readUInt32BE(5), ...split(13, data.readUInt32BE(9)) }
}

function readFirebase (given: unknown): ForeignHash | undefined {
  const parts = match(/^\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=1,ss=([^,$]*),sk=([^,$]+)\$([^$]*)\$([^$]*)$/, given)
  const fields = toObject(given)
  const [memCost, rounds, separator, signerKey, salt, key] = parts.length > 0
    ? parts
    : [fields.memCost, fields.rounds, fields.saltSeparator, fields.signerKey, fields.salt, fields.hash]
  if (![separator, signerKey, salt, key].every(isBase64)) return undefined
  const joined = Buffer.concat([salt, separator].map((each) => Buffer.from(each, 'base64')))
  return { kind: 'scrypt', N: 2 ** Number(memCost), r: Number(rounds), p: 1, salt: joined.toString('base64'), key, signerKey }
}

function readKeycloak (given: unknown): ReadHash | undefined {
  const { secretData, credentialData } = toObject(given)
  const { value: key, salt } = toObject(secretData)
  const { algorithm, hashIterations: iterations, additionalParameters } = toObject(credentialData)
  if (!isBase64(key) || !isBase64(salt)) return undefined
  if (algorithm === 'argon2') {
    const { type = 'id', version = '1.3', memory = 7168, parallelism = 1 } = Object(additionalParameters)
    const tail = `${salt}$${key}`.replaceAll('=', '')
    return readPhc(`$argon2${type}$v=${String(version) === '1.0' ? 16 : 19}$m=${memory},t=${iterations},p=${parallelism}$${tail}`)
  }
  const [name, digest = 'sha1'] = match(/^(pbkdf2)(?:-(sha256|sha512))?$/, algorithm)
  return name === undefined ? undefined : { kind: 'pbkdf2', digest, iterations: Number(iterations), salt, key }
}

function readMongoose (given: unknown): ReadHash | undefined {
  const parts = match(/^(\w+):(\w+)$/, given)
  const { salt = parts[0], hash = parts[1], iterations = 25_000, digestAlgorithm = 'sha256', digest = digestAlgorithm, ...others } =
    toObject(given)
  // An option that is ignored would make a hash that no password matches.
  if (Object.keys(others).some((name) => !['keylen', 'saltlen'].includes(name))) return undefined
  if (typeof given === 'object' && 'hash' in given! && !hash && !salt) return null
  if (typeof salt !== 'string' || match(/^((?:[0-9a-f]{2})*)$/i, hash).length === 0) return undefined
  return { kind: 'pbkdf2', digest, iterations: Number(iterations), salt: toBase64(salt), key: toBase64(hash, 'hex') }
}

const described = (read: Format['read'], expected: string): Format => ({ read, expected, isSelfDescribing: true })
const named = (read: Format['read'], expected: string): Format => ({ read, expected, isSelfDescribing: false })

export const FORMATS = new Map(Object.entries({
  bcrypt: described(readBcrypt, 'a bcrypt hash of cost 16 or less ($2a$, $2b$ or $2y$)'),
  argon2: described(readPhc, ARGON2_BOUNDS),
  django: described(readDjango, 'one of Django\'s pbkdf2, argon2, bcrypt or scrypt hashes'),
  aspnet: described(readAspNet, 'a hash of ASP.NET Identity, version 2 or 3, in base64'),
  firebase: described(readFirebase, 'an object of hash, salt, signerKey, saltSeparator, rounds and memCost'),
  keycloak: described(readKeycloak, 'a credential with secretData and credentialData'),
  'lucia-s2': described(readLuciaS2, '"s2:salt:key"'),
  'better-auth': named(readBetterAuth, '"salt:key", with a key of 128 hex digits'),
  lucia: named((given) => readLuciaS2(given) ?? readBetterAuth(given), '"salt:key" or "s2:salt:key"'),
  'lucia-legacy': named((given) => readLuciaS2(given) ?? readLuciaLegacy(given), '"salt:key" or "s2:salt:key"'),
  'passport-local-mongoose': named(readMongoose, 'an object of hash and salt, in hex, with iterations and digestAlgorithm at most')
}))
