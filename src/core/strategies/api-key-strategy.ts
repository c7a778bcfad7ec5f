import type { FastifyRequest, PassportUser } from 'fastify'
import { InvalidOptionError } from '../errors.js'
import { isToken } from '../fastify/header-text.js'
import { hintOnce } from '../mistakes.js'
import { checkFunction, checkOption, checkOptionNames } from '../options.js'
import { defineStrategy, type MaybeUser } from './define-strategy.js'
import type { Strategy } from './strategy.js'

export interface ApiKeyStrategyOptions<User> {
  /** Default `'x-api-key'`. */
  header?: string
  /** Returns the key's user, or `null`. Look a key up by its hash, so that the time taken reveals nothing. */
  verify: (key: string, request: FastifyRequest) => MaybeUser<User> | PromiseLike<MaybeUser<User>>
  /** Default `'api-key'`. */
  name?: string
  /** A longer key is refused without calling `verify`. Default 1,024. */
  maxLength?: number
}

export function apiKeyStrategy<User = PassportUser> (options: ApiKeyStrategyOptions<User>): Strategy {
  checkOptionNames('apiKeyStrategy()', options, ['header', 'verify', 'name', 'maxLength'])
  const { header = 'x-api-key', verify, name = 'api-key', maxLength = 1024 } = options
  if (!isToken(header)) throw new InvalidOptionError('header', 'the name of a header, such as "x-api-key"')
  checkFunction('verify', verify)
  checkOption('maxLength', Number.isInteger(maxLength) && maxLength > 0, 'a whole number of characters above 0')

  const field = header.toLowerCase()
  return defineStrategy<User>(name, (request) => {
    const key = request.headers[field]
    if (typeof key !== 'string' || key === '') return null
    if (key.length <= maxLength) return verify(key, request)
    hintOnce(options, request, 'FPC_WARN_LONG_KEY',
      `An API key was refused for having over ${maxLength} characters. If your keys are that long, raise "maxLength".`)
    return null
  }, {
    challenge: `ApiKey header="${field}"`,
    securityScheme: { type: 'apiKey', in: 'header', name: field },
    hasCredentials: ({ headers }) => Boolean(headers[field])
  })
}
