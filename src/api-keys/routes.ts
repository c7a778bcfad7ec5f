import { routeSchemas, type FeatureCall, type Proven } from '../accounts/index.js'
import { described, listOf, object, text, textOrNull, textUpTo, time, timeOrNull } from '../shared/json-schemas.js'
import { LONGEST_NAME } from './manage.js'
import type { ApiKeyMethods, NewApiKey } from './methods.js'

const whole = { type: 'integer' }
const rateLimit = { ...object({ points: whole, duration: whole }, ['points', 'duration']), type: ['object', 'null'] }
const fields = {
  id: text,
  name: text,
  start: text,
  scopes: listOf(text),
  rateLimit,
  organizationId: textOrNull,
  createdAt: time,
  expiresAt: timeOrNull,
  lastUsedAt: timeOrNull
}

const listedKey = object({ ...fields, refusal: described('Why the key is refused, if it is', text) })

export const createRoutes = (methods: ApiKeyMethods) => ({
  apiKeyCreate: {
    method: 'POST',
    url: '/api-keys',
    summary: 'Give fresh proof, and make an API key',
    needs: 'user',
    input: object({
      name: textUpTo(LONGEST_NAME),
      scopes: listOf(textUpTo(100)),
      expiresIn: described('In seconds', { type: ['integer', 'null'] }),
      rateLimit,
      organizationId: { ...textOrNull, maxLength: 36 },
      password: routeSchemas.password
    }, ['name', 'scopes']),
    replies: { 201: described('The key, which is not shown again', object({ ...fields, key: text })) },
    handle: ({ login, input }: FeatureCall<NewApiKey & Proven>) => methods.create(login, input)
  },
  apiKeyList: {
    method: 'GET',
    url: '/api-keys',
    summary: 'List the account\'s API keys',
    needs: 'user',
    replies: { 200: described('The keys', object({ items: listOf(listedKey) })) },
    handle: async ({ login }: FeatureCall<{}>) => ({ items: await methods.list(login.account.id) })
  },
  apiKeyRevoke: {
    method: 'DELETE',
    url: '/api-keys/:id',
    summary: 'Revoke an API key',
    needs: 'user',
    replies: { 200: routeSchemas.done },
    handle: ({ login, params }: FeatureCall<{}>) => methods.revoke(login, params.id!)
  }
} as const)
