import type { FastifyRequest } from 'fastify'
import { CrossOriginError } from '../errors.js'
import type { Settings } from '../settings.js'

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS'])

/** Browsers send these headers and pages cannot forge them. A request with neither comes from no page, and so carries no victim's cookies. */
export function checkOrigin ({ trustedOrigins }: Settings, request: FastifyRequest): void {
  if (SAFE_METHODS.has(request.method)) return
  const { origin, 'sec-fetch-site': site } = request.headers
  const isOwn = site === 'same-origin' || site === 'none'
  // A form on a page with "Referrer-Policy: no-referrer" sends the origin "null", even to its own site.
  if (origin === 'null' ? site === 'same-origin' : origin === undefined ? site === undefined || isOwn : trustedOrigins.includes(origin)) return
  throw new CrossOriginError()
}
