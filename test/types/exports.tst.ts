import type { FastifyRequest } from 'fastify'
import passport, {
  AuthenticationError, Authenticator, SessionStrategy, Strategy,
  type AnyStrategy, type AuthContext, type AuthenticateCallback, type AuthenticateOptions, type AuthenticatorOptions, type AuthResult,
  type DeserializeFunction, type InfoTransformerFunction, type MultiStrategyCallback, type SerializeFunction, type SingleStrategyCallback
} from 'fastify-passport-control'
import { expect, test } from 'tstyche'

test('the default export is an Authenticator, and each class is a value and a type', () => {
  expect(passport).type.toBeAssignableTo<Authenticator>()
  expect(new Authenticator()).type.toBe<Authenticator>()
  expect(new Strategy('own')).type.toBe<Strategy>()
  expect(new SessionStrategy(async () => null)).type.toBe<SessionStrategy>()
  expect(new AuthenticationError('Unauthorized', 401)).type.toBe<AuthenticationError>()
})

test('the types are exported', () => {
  expect<Parameters<Authenticator['use']>[1]>().type.toBe<AnyStrategy>()
  expect<FastifyRequest['authContext']>().type.toBe<AuthContext | null>()
  expect<AuthenticateCallback<string>>().type.toBe<SingleStrategyCallback>()
  expect<AuthenticateCallback<string[]>>().type.toBe<MultiStrategyCallback>()
  expect<AuthenticateOptions['session']>().type.toBe<boolean | undefined>()
  expect<AuthenticatorOptions['timeout']>().type.toBe<number | undefined>()
  expect<Extract<AuthResult<Date>, { ok: true }>['user']>().type.toBe<Date>()
  expect<SerializeFunction<Date, number>>().type.toBe<(user: Date, request: FastifyRequest) => Promise<number>>()
  expect<DeserializeFunction<number, Date>>().type.toBe<(stored: number, request: FastifyRequest) => Promise<Date>>()
  expect<Parameters<Authenticator['registerAuthInfoTransformer']>[0]>().type.toBe<InfoTransformerFunction>()
})
