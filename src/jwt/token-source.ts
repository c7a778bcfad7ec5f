import type { FastifyRequest } from 'fastify'
import { readCookies } from '../express/cookies.js'

const BEARER = /^bearer(?:[ \t]+|$)/i

/** The token of an `Authorization: Bearer` header, which may be empty, or else the cookie's. */
export function findToken (request: FastifyRequest, cookie: string | undefined): string | undefined {
  const { authorization = '' } = request.headers
  const scheme = BEARER.exec(authorization)
  if (scheme !== null) return authorization.slice(scheme[0].length)
  return cookie === undefined ? undefined : readCookies(request)[cookie] || undefined
}
