import type { FastifyReply, FastifyRequest } from 'fastify'
import passport from 'fastify-passport-control'
import { expect, test } from 'tstyche'

declare module 'fastify' {
  interface PassportUser { nickname: string }
}

declare const request: FastifyRequest
declare const reply: FastifyReply

test('what is merged into PassportUser shows on the request and the result', async () => {
  expect(request.user?.nickname).type.toBe<string | undefined>()
  expect(request.account?.nickname).type.toBe<string | undefined>()
  const result = await passport.authenticateRequest('bearer', request, reply)
  if (result.ok) expect(result.user).type.toBe<{ nickname: string }>()
})
