import passport, * as imported from 'fastify-passport-control'
import type * as required from 'fastify-passport-control' with { 'resolution-mode': 'require' }
import { expect, test } from 'tstyche'

test('import gives the classes that require gives', () => {
  expect(passport).type.toBeAssignableTo<imported.Authenticator>()
  expect(new imported.Authenticator()).type.toBe<required.Authenticator>()
  expect(new imported.Strategy('own')).type.toBe<required.Strategy>()
  expect(new imported.SessionStrategy(async () => null)).type.toBe<required.SessionStrategy>()
  expect(new imported.AuthenticationError('Unauthorized', 401)).type.toBe<required.AuthenticationError>()
})

test('import gives the types that require gives', () => {
  expect<imported.AnyStrategy>().type.toBe<required.AnyStrategy>()
  expect<imported.AuthContext>().type.toBe<required.AuthContext>()
  expect<imported.AuthenticateCallback<string>>().type.toBe<required.AuthenticateCallback<string>>()
  expect<imported.AuthenticateOptions>().type.toBe<required.AuthenticateOptions>()
  expect<imported.AuthenticatorOptions>().type.toBe<required.AuthenticatorOptions>()
  expect<imported.AuthResult>().type.toBe<required.AuthResult>()
  expect<imported.DeserializeFunction>().type.toBe<required.DeserializeFunction>()
  expect<imported.InfoTransformerFunction>().type.toBe<required.InfoTransformerFunction>()
  expect<imported.MultiStrategyCallback>().type.toBe<required.MultiStrategyCallback>()
  expect<imported.SerializeFunction>().type.toBe<required.SerializeFunction>()
  expect<imported.SingleStrategyCallback>().type.toBe<required.SingleStrategyCallback>()
})
