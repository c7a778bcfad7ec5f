// Warns of a session cookie that the browser will not send back, which would look like a login that does not last.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { hintOnce } from '../mistakes.js'

const renewedSession = new WeakSet<FastifyRequest>()

/** Asks `checkCookies` to look at this request's reply. */
export function expectSessionCookie (request: FastifyRequest): void {
  renewedSession.add(request)
}

// secure-session's value is two parts joined by a semicolon.
const isSessionCookieWithoutPath = (line: string): boolean => /^[^;]*%3B/.test(line) && !/;\s*path=/i.test(line)

/** What a browser demands of a cookie for its name's prefix, if this one falls short of it. */
function findPrefixFault (line: string): string | undefined {
  if (!/^__(host|secure)-/i.test(line)) return undefined
  if (!/;\s*secure\s*(;|$)/i.test(line)) return 'it is not secure. Set secure: true'
  if (/^__secure-/i.test(line)) return undefined
  if (/;\s*domain=/i.test(line)) return 'it has a domain. Leave the domain out'
  return /;\s*path=\/\s*(;|$)/i.test(line) ? undefined : 'its path is not "/". Set path: \'/\''
}

/** An onSend hook. The session plugins do not show their options, so the cookies themselves are read. */
export function checkCookies (request: FastifyRequest, reply: FastifyReply, _payload: unknown, done: () => void): void {
  if (renewedSession.has(request)) {
    for (const line of [reply.getHeader('set-cookie') ?? []].flat()) checkCookie(request, String(line))
  }
  done()
}

function checkCookie (request: FastifyRequest, line: string): void {
  const fault = findPrefixFault(line)
  if (fault !== undefined) {
    hintOnce(request.server.server, request, 'FPC_WARN_COOKIE_PREFIX',
      `Browsers drop the cookie ${line.split('=', 1)[0]}, since ${fault}, or choose a cookieName with no such prefix.`)
  } else if (request.server.hasDecorator('decodeSecureSession') && isSessionCookieWithoutPath(line)) {
    hintOnce(request.server.server, request, 'FPC_WARN_COOKIE_PATH',
      'The session cookie has no path, so a browser sends it only to the folder of the route that set it. ' +
      'Give @fastify/secure-session the option cookie: { path: \'/\' }.')
  }
}

export function noticeUnsentCookie (request: FastifyRequest, isSecure: boolean): void {
  if (!isSecure || request.protocol === 'https') return
  hintOnce(request.server.server, request, 'FPC_WARN_COOKIE_SECURE',
    'The session cookie is marked secure and this request came over http, so the login will not last. ' +
    'Behind a proxy, set Fastify\'s trustProxy. In development, give @fastify/session the option cookie: { secure: \'auto\' }.')
}
