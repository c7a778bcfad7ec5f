import { defineError } from '../core/errors.js'

export const UnreadableSecretError = defineError('UnreadableSecretError', 'FPC_UNREADABLE_SECRET', 500,
  'A stored value could not be decrypted. Keep the secret that encrypted it in the "secret" list.')

export const OtherAccountError = defineError('OtherAccountError', 'FPC_OTHER_ACCOUNT', 403,
  'That login is not for the account that was asked to log in again.')
