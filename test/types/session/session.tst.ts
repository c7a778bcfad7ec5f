import session, { type FastifySessionObject } from '@fastify/session'
import Fastify from 'fastify'
import passport from 'fastify-passport-control'
import { expect, test } from 'tstyche'

test('the declarations stand beside those of @fastify/session', () => {
  Fastify()
    .register(session, { secret: 's'.repeat(32) })
    .register(passport.initialize())
    .get('/', async (request) => {
      expect(request.session).type.toBe<FastifySessionObject>()
      expect(request.flash('error', 'Wrong password')).type.toBe<number>()
      expect(request.logIn({ id: 1 })).type.toBe<Promise<void>>()
    })
})
