import { serialize } from 'cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { readCookies } from '../../express/cookies.js'
import type { Settings } from '../settings.js'

export interface RememberCookie {
  read: (request: FastifyRequest) => string | undefined
  write: (reply: FastifyReply, token: string, expires: Date) => void
  clear: (reply: FastifyReply) => void
}

export function createRememberCookie ({ baseUrl, tablePrefix }: Settings): RememberCookie {
  const secure = baseUrl.startsWith('https:')
  // The prefix keeps a subdomain from planting a cookie of its own.
  const name = `${secure ? '__Host-' : ''}${tablePrefix}remember`
  const set = (reply: FastifyReply, value: string, maxAge: number): void => {
    reply.header('set-cookie', serialize(name, value, { path: '/', httpOnly: true, sameSite: 'lax', secure, maxAge }))
  }
  return {
    read: (request) => request.headers.cookie?.includes(name) ? readCookies(request)[name] || undefined : undefined,
    write: (reply, token, expires) => set(reply, token, Math.ceil((expires.getTime() - Date.now()) / 1000)),
    clear: (reply) => set(reply, '', 0)
  }
}
