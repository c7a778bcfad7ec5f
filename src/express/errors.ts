import createError from '@fastify/error'

export const CookieSecretError = createError<[string]>('FPC_COOKIE_SECRET',
  'A strategy tried to sign the cookie "%s". Register @fastify/cookie with a secret.')
