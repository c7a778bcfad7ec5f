import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import { Authenticator, Strategy, type AnyStrategy, type AuthenticateOptions } from 'fastify-passport-control'
import type { AuthenticateOptions as ExpressOptions } from 'passport'
import type { AuthenticateOptionsGoogle, Strategy as GoogleStrategy } from 'passport-google-oauth20'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import { Strategy as LocalStrategy } from 'passport-local'
import type { Strategy as PassportStrategy } from 'passport-strategy'
import { expect, test } from 'tstyche'

declare const request: FastifyRequest
declare const reply: FastifyReply
const passport: Authenticator = new Authenticator()
const local = new LocalStrategy((username, password, done) => done(null, false))
const bearer = new BearerStrategy((token, done) => done(null, false))

test('strategies from npm need no cast', () => {
  expect(passport.use(local).use('api', bearer)).type.toBe<Authenticator>()
  expect(passport.authenticate).type.toBeCallableWith(local)
  expect(passport.authorize).type.toBeCallableWith(['session', local, bearer])
  expect(passport.authenticateRequest).type.toBeCallableWith([local, 'bearer'], request, reply)
  expect<GoogleStrategy>().type.toBeAssignableTo<AnyStrategy>()
  expect<PassportStrategy>().type.toBeAssignableTo<AnyStrategy>()
})

test('what is not a strategy is refused', () => {
  expect(passport.use).type.not.toBeCallableWith(LocalStrategy)
  expect(passport.authenticate).type.not.toBeCallableWith({ name: 'local' })
})

test('a strategy can extend Strategy', () => {
  class Own extends Strategy {
    override async authenticate (request: FastifyRequest) {
      if (request.headers.authorization === undefined) return this.fail('Basic', 401)
      await Promise.resolve({ id: 1 }).then(this.success, this.error)
    }
  }
  expect(passport.use).type.toBeCallableWith(new Own('own'))
})

test('a strategy\'s own options need no cast, and ours are checked', () => {
  expect(passport.authenticate).type.toBeCallableWith('google', { prompt: 'consent', scope: ['email'] })
  expect<AuthenticateOptionsGoogle>().type.toBeAssignableTo<AuthenticateOptions>()
  expect<ExpressOptions>().type.toBeAssignableTo<AuthenticateOptions>()
  expect(passport.authenticate).type.not.toBeCallableWith('local', { session: 'yes' })
  expect(passport.authenticateRequest).type.not.toBeCallableWith('local', request, reply, { timeout: '5s' })
  expect(Authenticator).type.toBeConstructableWith({ timeout: 5000, getUserId: () => undefined })
  expect(Authenticator).type.not.toBeConstructableWith({ timeOut: 5000 })
})

test('the hook can be called by hand, and fits a route', () => {
  const hook = passport.authenticate('local')
  expect(hook(request, reply)).type.toBe<Promise<void>>()
  Fastify()
    .register(passport.initialize())
    .register(passport.secureSession())
    .addHook('onRequest', hook)
    .get('/login', hook)
    .post<{ Body: { name: string } }>('/', { preValidation: hook, preHandler: [hook] }, async (request) => {
      expect(request.body).type.toBe<{ name: string }>()
      await hook(request, reply)
    })
})

test('a callback gets one status for one strategy, and a list for a list', () => {
  passport.authenticate('local', async (request, reply, error, user, info, status) => {
    expect(error).type.toBe<Error | null>()
    expect(status).type.toBe<number | undefined>()
  })
  passport.authenticate(['local', bearer], { session: false }, async (request, reply, error, user, info, statuses) => {
    expect(error).type.toBe<Error | null>()
    expect(statuses).type.toBe<(number | undefined)[] | undefined>()
  })
})
