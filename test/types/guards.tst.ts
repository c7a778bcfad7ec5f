import Fastify, { type FastifyRequest, type LightMyRequestResponse, type PassportUser } from 'fastify'
import { apiKeyStrategy, Authenticator, defineStrategy, type AuthContext, type AuthenticationMessage, type Policy, type Strategy } from 'fastify-passport-control'
import { jwtSigner, jwtStrategy, type JwtClaims } from 'fastify-passport-control/jwt'
import { injectAs } from 'fastify-passport-control/testing'
import { expect, test } from 'tstyche'

interface Member { id: string }

declare const member: Member
const passport: Authenticator = new Authenticator()
const app = Fastify()

test('a guard fits every hook, and leaves a route\'s types alone', () => {
  const guard = passport.guard({ strategies: ['session', 'jwt'], roles: ['admin'] as const })
  app.addHook('onRequest', guard).register(passport.protect({ redirectTo: '/login' }))
  app.post<{ Body: Member }>('/', { onRequest: guard, preParsing: guard, preValidation: guard, preHandler: [guard] }, async (request) => {
    expect(request.body).type.toBe<Member>()
    expect(request.routeOptions.config.public).type.toBe<boolean | undefined>()
  })
})

test('mistakes in a guard\'s options do not compile', () => {
  expect(passport.guard).type.not.toBeCallableWith({ role: 'admin' })
  expect(passport.guard).type.not.toBeCallableWith({ roles: 'admin' })
  expect(passport.guard).type.not.toBeCallableWith({ allow: () => 'yes' })
  expect(passport.protect).type.not.toBeCallableWith({ scopes: 'read' })
})

test('rules and policies see PassportUser, or the type that is named', () => {
  passport.guard({ allow: (user) => { expect(user).type.toBe<PassportUser>(); return true } })
  passport.protect<Member>({ allow: async (user) => { expect(user).type.toBe<Member>(); return true } })
  passport.addPolicy<Member>((input) => {
    expect(input).type.toBe<{ user: Member, request: FastifyRequest, strategy: string, info: unknown }>()
    return true
  })
  expect<() => void>().type.not.toBeAssignableTo<Policy>()
})

test('a function strategy gives its user or nothing', () => {
  expect(defineStrategy('mine', async (request) => request.headers.cookie ? member : null)).type.toBe<Strategy>()
  expect(defineStrategy<Member>('mine', (request, { accept, refuse }) => request.headers.cookie ? accept(member, { scope: 'read' }) : refuse())).type.toBe<Strategy>()
  expect(defineStrategy<Member>).type.toBeCallableWith('mine', () => member)
  expect(defineStrategy<Member>).type.not.toBeCallableWith('mine', () => ({ id: 1 }))
  apiKeyStrategy({ verify: (key) => { expect(key).type.toBe<string>(); return member } })
  expect(apiKeyStrategy).type.not.toBeCallableWith({ header: 'x-key' })
})

test('a JWT strategy needs a key, real algorithms and verify', () => {
  const verify = (claims: JwtClaims) => ({ id: claims.sub })
  expect(jwtStrategy({ key: new URL('https://issuer.example/jwks'), algorithms: ['RS256'], verify })).type.toBe<Strategy>()
  expect(jwtStrategy).type.not.toBeCallableWith({ key: 'k', verify })
  expect(jwtStrategy).type.not.toBeCallableWith({ key: 'k', algorithms: ['none'], verify })
  expect(jwtStrategy).type.not.toBeCallableWith({ key: process.env.KEY, algorithms: ['HS256'], verify })
  expect<JwtClaims['sub']>().type.toBe<string | undefined>()
  expect<JwtClaims['role']>().type.toBe<unknown>()
  expect(jwtSigner({ key: 'k' })(member)).type.toBe<string>()
  expect(jwtSigner).type.not.toBeCallableWith({ key: 'k', expiresIn: '1h' })
})

test('injectAs and the channel\'s message are typed', () => {
  expect(injectAs(app, member, { method: 'POST', url: '/' }, { passport })).type.toBe<Promise<LightMyRequestResponse>>()
  expect(injectAs).type.not.toBeCallableWith(app, member, '/', { scope: 'read' })
  expect<AuthenticationMessage>().type.toBe<{ request: FastifyRequest, authContext: AuthContext }>()
})
