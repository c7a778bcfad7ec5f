import flash from '@fastify/flash'
import secureSession, { type Session, type SessionData } from '@fastify/secure-session'
import Fastify from 'fastify'
import passport from 'fastify-passport-control'
import { expect, test } from 'tstyche'

test('the declarations stand beside those of @fastify/secure-session and @fastify/flash', () => {
  Fastify()
    .register(secureSession, { key: Buffer.alloc(32) })
    .register(flash)
    .register(passport.initialize())
    .get('/', async (request, reply) => {
      expect(request.session).type.toBe<Session<SessionData>>()
      expect(request.flash('error', 'Wrong password')).type.toBe<number>()
      expect(reply.flash('error')).type.toBe<{ [type: string]: string[] } | string[]>()
      expect(request.isAuthenticated()).type.toBe<boolean>()
    })
})
