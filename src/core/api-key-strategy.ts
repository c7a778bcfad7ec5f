import type { FastifyRequest, PassportUser } from 'fastify'
import { defineStrategy, type MaybeUser } from './define-strategy.js'
import { InvalidOptionError } from './errors.js'
import { isToken } from './header-text.js'
import { checkFunction, checkOptionNames } from './options.js'
import type { Strategy } from './strategy.js'

export interface ApiKeyStrategyOptions<User> {
  /** Default `'x-api-key'`. */
  header?: string
  /** Returns the key's user, or `null`. Look a key up by its hash, so that the time taken reveals nothing. */
  verify: (key: string, request: FastifyRequest) => MaybeUser<User> | PromiseLike<MaybeUser<User>>
  /** Default `'api-key'`. */
  name?: string
}

const LONGEST_KEY = 1024

export function apiKeyStrategy<User = PassportUser> (options: ApiKeyStrategyOptions<User>): Strategy {
  checkOptionNames('apiKeyStrategy()', options, ['header', 'verify', 'name'])
  const { header = 'x-api-key', verify, name = 'api-key' } = options
  if (!isToken(header)) throw new InvalidOptionError('header', 'the name of a header, such as "x-api-key"')
  checkFunction('verify', verify)

  const field = header.toLowerCase()
  return defineStrategy<User>(name, (request) => {
    const key = request.headers[field]
    return typeof key === 'string' && key !== '' && key.length <= LONGEST_KEY ? verify(key, request) : null
  }, { challenge: `ApiKey header="${field}"`, securityScheme: { type: 'apiKey', in: 'header', name: field } })
}
