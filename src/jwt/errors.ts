import { defineError } from '../core/errors.js'

export const JwtKeyError = defineError('JwtKeyError', 'FPC_JWT_KEY', 500,
  'The JWT key cannot be used: %s.')
export const JwksUnavailableError = defineError('JwksUnavailableError', 'FPC_JWKS_UNAVAILABLE', 503,
  'The signing keys could not be fetched: %s.')
