import { defineError } from '../core/errors.js'

export const ProviderUnavailableError = defineError('ProviderUnavailableError', 'FPC_PROVIDER_UNAVAILABLE', 502,
  'The provider "%s" is not available: %s.')
export const ProviderError = defineError('ProviderError', 'FPC_PROVIDER_ERROR', 502,
  'The provider "%s" answered with an error: %s.')
export const ProviderLoginRequiredError = defineError('ProviderLoginRequiredError', 'FPC_PROVIDER_LOGIN_REQUIRED', 401,
  'There is no valid token for "%s". Log in with it again.')
export const UnknownProviderError = defineError('UnknownProviderError', 'FPC_UNKNOWN_PROVIDER', 500,
  'There is no provider "%s". The providers are: %s.')
export const TokensTooLargeError = defineError('TokensTooLargeError', 'FPC_TOKENS_TOO_LARGE', 500,
  'The tokens from "%s" would make the session cookie %d bytes, and browsers drop one over 4096. ' +
  'Give oauthLogin a "tokenStore", or false to keep no tokens.')
export const OAuthRefusedError = defineError('OAuthRefusedError', 'FPC_OAUTH_REFUSED', 401,
  'The login was refused: %s.')
export const InvalidAppRequestError = defineError('InvalidAppRequestError', 'FPC_INVALID_APP_REQUEST', 400,
  'The login cannot begin: "%s" must be %s.')

const REASONS = {
  access_denied: 'it was cancelled',
  invalid_state: 'it has expired, has been used, or was begun in another browser',
  invalid_identity: 'the provider\'s proof of identity is not valid',
  login_required: 'the provider cannot log this user in without asking them',
  insufficient_authentication: 'the authentication at the provider is too weak or too old',
  user_refused: 'this user may not log in',
  account_blocked: 'this account cannot log in',
  email_unconfirmed: 'the address of this account is not confirmed. Reset its password to confirm it',
  email_taken: 'its address belongs to another account. Log in to that account, and link the provider from there',
  identity_taken: 'that identity is linked to another account, or this account has another from the same provider',
  other_account: 'it is not for the account that was asked to log in again',
  mfa_required: 'a second factor is needed'
}

export type Reason = keyof typeof REASONS
export type Refused = InstanceType<typeof OAuthRefusedError> & {
  reason: Reason
  /** Which check failed. It is for the log, and never for the client. */
  check?: string | undefined
}

export function refused (reason: Reason, check?: string): Refused {
  return Object.assign(new OAuthRefusedError(REASONS[reason]), { reason }, check === undefined ? {} : { check })
}

export function isProviderFailure (error: unknown): boolean {
  return error instanceof ProviderError || error instanceof ProviderUnavailableError
}
