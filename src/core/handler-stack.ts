import type { FastifyRequest } from 'fastify'

/** Gives the answer of the first handler that does not `throw 'pass'`, or `undefined` if all do. */
export async function firstAnswer (
  handlers: readonly ((value: any, request: FastifyRequest) => unknown)[],
  value: unknown,
  request: FastifyRequest
): Promise<unknown> {
  for (const handler of handlers) {
    try {
      return await handler(value, request)
    } catch (error) {
      if (error !== 'pass') throw error
    }
  }
  return undefined
}
