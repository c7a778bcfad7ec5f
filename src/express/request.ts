import type { FastifyRequest } from 'fastify'
import { bodyStream } from './body.js'
import { readCookies, readSignedCookies } from './cookies.js'
import type { Loan } from './loan.js'
import { createResponse } from './response.js'

const STREAM_EVENTS = new Set(['data', 'end', 'error'])

/** What Express's request has and Fastify's lacks. Each is made when a strategy first reads it. */
export const requestMembers = new Map<PropertyKey, (loan: Loan) => unknown>([
  ['app', ({ request }) => ({ get: (setting: string) => appSetting(request, setting) })],
  ['connection', ({ request }) => request.socket],
  ['client', ({ request }) => request.socket],
  ['secure', ({ request }) => request.protocol === 'https'],
  ['path', ({ request }) => request.url.split('?', 1)[0]],
  ['xhr', ({ request }) => String(request.headers['x-requested-with']).toLowerCase() === 'xmlhttprequest'],
  ['get', headerReader],
  ['header', headerReader],
  ['headersDistinct', distinctHeaders],
  ['param', parameterReader],
  ['cookies', ({ request }) => readCookies(request)],
  ['signedCookies', ({ request }) => readSignedCookies(request)],
  ['sessionID', ({ request }) => (request as unknown as { session?: { sessionId?: string } }).session?.sessionId],
  ['res', createResponse],
  ['on', eventSubscriber],
  ['pipe', ({ request }) => (destination: NodeJS.WritableStream) => bodyStream(request).pipe(destination)],
  [Symbol.asyncIterator, ({ request }) => () => bodyStream(request)[Symbol.asyncIterator]()]
])

function appSetting (request: FastifyRequest, setting: string): unknown {
  if (setting === 'trust proxy') return isPeerTrusted(request)
  if (setting === 'trust proxy fn') return () => isPeerTrusted(request)
  if (setting === 'env') return process.env.NODE_ENV ?? 'development'
  return undefined
}

// Fastify does not expose its `trustProxy` rule, so ask whether it would believe a forwarded header from this peer.
function isPeerTrusted (request: FastifyRequest): boolean {
  const forwarded: FastifyRequest = Object.create(request, { headers: { value: { 'x-forwarded-proto': 'forwarded' } } })
  return (forwarded.protocol as string) === 'forwarded'
}

function headerReader ({ request }: Loan): (name: string) => unknown {
  return (name) => {
    const lowerCase = name.toLowerCase()
    return request.headers[lowerCase === 'referrer' ? 'referer' : lowerCase]
  }
}

function distinctHeaders ({ request }: Loan): NodeJS.Dict<string[]> {
  // Injected and HTTP/2 requests have no such property of their own.
  if (Object.keys(request.raw.headersDistinct ?? {}).length > 0) return request.raw.headersDistinct
  return Object.fromEntries(Object.entries(request.headers)
    .filter(([name]) => !name.startsWith(':'))
    .map(([name, value]) => [name, [value ?? []].flat()]))
}

function parameterReader ({ request }: Loan): (name: string, fallback?: unknown) => unknown {
  return (name, fallback) => [request.params, request.body, request.query]
    .map((source) => (source as Record<string, unknown> | undefined)?.[name])
    .find((value) => value !== undefined && value !== null) ?? fallback
}

function eventSubscriber ({ request }: Loan): (event: string, listener: (...values: unknown[]) => void) => FastifyRequest {
  const body = bodyStream(request)
  return (event, listener) => {
    (STREAM_EVENTS.has(event) ? body : request.raw).on(event, listener)
    return request
  }
}
