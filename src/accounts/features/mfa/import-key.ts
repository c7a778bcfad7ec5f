import { InvalidInputError } from '../../kernel/errors.js'
import type { TotpKey } from './codes.js'

// 80 to 640 bits.
const BASE32 = /^[A-Z2-7]{16,128}$/
const EXPECTED = 'the key as bytes or as 16 to 128 characters of base32, ' +
  'or an otpauth:// URI or a Keycloak credential with SHA1, 30 seconds and 6 to 8 digits'
const AMBIGUOUS = 'base32 in one letter case, and this looks like plain text or hex. ' +
  'Give such a key as bytes, or give the whole OTP credential if it is from Keycloak'

type KeyFields = Partial<Record<'secret' | 'digits' | 'period' | 'algorithm', string>>

/** The key of an authenticator app that another system has set up. */
export function importTotpKey (given: unknown): TotpKey {
  const { secret = '', digits = '6', period = '30', algorithm = 'SHA1' } = readFields(given)
  const key = secret.replace(/\s|=+$/g, '').toUpperCase()
  if (!BASE32.test(key) || !/^[678]$/.test(digits) || period !== '30' || algorithm.toUpperCase() !== 'SHA1') {
    throw new InvalidInputError('totpSecret', EXPECTED)
  }
  return { secret: key, digits: Number(digits) }
}

function readFields (given: unknown): KeyFields {
  if (given instanceof Uint8Array) return { secret: toBase32(given) }
  if (typeof given !== 'string' || given.trimStart().startsWith('{')) return readKeycloak(given)
  const text = given.trim()
  const uri = /^otpauth:\/\/totp\/[^?]*\?(.*)$/i.exec(text)
  if (uri !== null) return Object.fromEntries(new URLSearchParams(uri[1]))
  // Either can happen to hold only characters of base32, and would then give codes that no app shows.
  const isPlainText = /^[A-Za-z\d]+$/.test(text) && /[a-z]/.test(text) && /[A-Z]/.test(text)
  const isHex = /^([a-f\d]{2}){10,}$/i.test(text) && /\d/.test(text)
  if (isPlainText || isHex) throw new InvalidInputError('totpSecret', AMBIGUOUS)
  return { secret: text }
}

// Keycloak's key is the bytes of its text, unless the credential names an encoding.
function readKeycloak (given: unknown): KeyFields {
  const { secretData, credentialData } = toObject(given)
  const { value } = toObject(secretData)
  const { subType, digits = 6, period = 30, algorithm = 'HmacSHA1', secretEncoding } = toObject(credentialData)
  if (typeof value !== 'string' || subType !== 'totp' || (secretEncoding ?? 'BASE32') !== 'BASE32') return {}
  return {
    secret: secretEncoding === 'BASE32' ? value : toBase32(Buffer.from(value)),
    digits: String(digits),
    period: String(period),
    algorithm: String(algorithm).replace(/^Hmac/, '')
  }
}

function toObject (given: unknown): Record<string, unknown> {
  try {
    return Object(typeof given === 'string' ? JSON.parse(given) : given)
  } catch {
    return {}
  }
}

function toBase32 (bytes: Uint8Array): string {
  const { Secret }: typeof import('./otpauth.vendor.js') = require('./otpauth.vendor.js')
  return Secret.fromHex(Buffer.from(bytes).toString('hex')).base32
}
