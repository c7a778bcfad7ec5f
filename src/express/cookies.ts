import { parse, serialize, type SerializeOptions } from 'cookie'
import type { FastifyRequest } from 'fastify'
import { CookieSecretError } from './errors.js'

/** What @fastify/cookie adds to a request; the last two only when it has a secret. */
interface CookieDecorators {
  cookies?: Record<string, string | undefined> | null
  signCookie?: (value: string) => string
  unsignCookie?: (value: string) => { valid: boolean, value: string | null }
}

export type CookieOptions = SerializeOptions & { signed?: boolean }

export function readCookies (request: FastifyRequest): Record<string, string | undefined> {
  return parse(request.headers.cookie ?? '')
}

/** The cookies whose signature holds. cookie-parser signs as Fastify does, but writes `s:` in front. */
export function readSignedCookies (request: FastifyRequest): Record<string, string> {
  const decorated = request as CookieDecorators
  if (decorated.unsignCookie === undefined) return Object.create(null)

  const signed: Record<string, string> = Object.create(null)
  for (const [name, text = ''] of Object.entries(decorated.cookies ?? readCookies(request))) {
    const found = [text, text.replace(/^s:/, '')].map((candidate) => decorated.unsignCookie!(candidate)).find(({ valid }) => valid)
    if (found !== undefined) signed[name] = found.value!
  }
  return signed
}

/** A `Set-Cookie` value by Express's rules: `maxAge` is in milliseconds and the path is `/` unless given. */
export function toSetCookie (request: FastifyRequest, name: string, value: unknown, { signed, maxAge, ...options }: CookieOptions): string {
  const text = typeof value === 'object' ? `j:${JSON.stringify(value)}` : String(value)
  const lifetime = maxAge === undefined || maxAge === null
    ? {}
    : { maxAge: Math.floor(maxAge / 1000), expires: new Date(Date.now() + Number(maxAge)) }
  return serialize(name, signed ? sign(request, name, text) : text, { ...options, ...lifetime, path: options.path ?? '/' })
}

function sign (request: FastifyRequest, name: string, text: string): string {
  const signedText = (request as CookieDecorators).signCookie?.(text)
  if (signedText === undefined) throw new CookieSecretError(name)
  return signedText
}
