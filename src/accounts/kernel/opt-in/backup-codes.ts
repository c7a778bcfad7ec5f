// A feature's second factor comes with backup codes. They travel in the reply of the route that turned it on.
import type { Route } from '../routes/definition.js'
import { listOf, text, type Schema } from '../routes/schemas.js'

const outboxes = new WeakMap<object, { backupCodes?: string[] }>()

/** `undefined` if no reply could show the codes. None are made then. */
export function findOutbox (request: object | undefined): { backupCodes?: string[] } | undefined {
  return request && outboxes.get(request)
}

function successOf ({ replies = {} }: Pick<Route, 'replies'>): [status?: string, schema?: Record<string, unknown>] {
  return Object.entries(replies)[0] ?? []
}

export const namesBackupCodes = (route: Pick<Route, 'replies'>): boolean =>
  'backupCodes' in Object(successOf(route)[1]?.properties)

export function carryBackupCodes<Input> (route: Route<Input>): Route<Input> {
  const [status, schema] = successOf(route)
  if (route.needs !== 'user' || route.method === 'GET' || (schema && schema.type !== 'object')) return route
  const properties = { backupCodes: listOf(text), ...Object(schema?.properties) }
  return {
    ...route,
    ...schema && { replies: { ...route.replies, [status!]: { ...schema, properties } as Schema } },
    async handle (call) {
      const outbox = {}
      outboxes.set(call.request, outbox)
      const result = await route.handle(call).finally(() => outboxes.delete(call.request))
      const isBody = typeof result === 'object' && !Array.isArray(result) && result !== call.reply
      const isCarried = 'backupCodes' in outbox && (isBody || result === undefined)
      return isCarried ? { ...result ?? { ok: true }, ...outbox } : result
    }
  }
}
