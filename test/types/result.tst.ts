import type { FastifyReply, FastifyRequest, PassportUser } from 'fastify'
import passport, { type AuthContext, type AuthResult } from 'fastify-passport-control'
import { expect, test } from 'tstyche'

declare const request: FastifyRequest
declare const reply: FastifyReply
declare const result: AuthResult<{ email: string }>

test('the user is a PassportUser unless the call says otherwise', () => {
  expect(passport.authenticateRequest('bearer', request, reply)).type.toBe<Promise<AuthResult<PassportUser>>>()
  expect(passport.authenticateRequest<{ email: string }>(['session', 'bearer'] as const, request, reply)).type.toBe<Promise<typeof result>>()
  expect(passport.authenticateRequest).type.toBeCallableWith('bearer', request)
  expect(passport.authenticateRequest).type.not.toBeCallableWith('bearer')
})

test('user and strategy exist only after checking ok', () => {
  expect(result.statusCode).type.toBe<number>()
  expect(result).type.not.toHaveProperty('user')
  expect(result).type.not.toHaveProperty('strategy')
  if (result.ok) {
    expect(result.outcome).type.toBe<'authenticated'>()
    expect(result.user).type.toBe<{ email: string }>()
    expect(result.strategy).type.toBe<string>()
    expect(result.info).type.toBe<unknown>()
    expect(result).type.not.toHaveProperty('challenges')
  } else {
    expect(result.challenges).type.toBe<string[]>()
    expect(result).type.not.toHaveProperty('user')
  }
})

test('the result narrows on outcome', () => {
  switch (result.outcome) {
    case 'authenticated':
      expect(result.user).type.toBe<{ email: string }>()
      break
    case 'rejected':
    case 'passed':
      expect(result.failures).type.toBe<{ strategy: string, statusCode?: number, info: unknown }[]>()
      expect(result.redirectUrl).type.toBe<string | undefined>()
      break
    case 'redirected':
      expect(result.redirectUrl).type.toBe<string>()
      break
    case 'error':
      expect(result.errorType).type.toBe<string>()
      expect(result.error).type.toBe<unknown>()
      break
    default:
      expect(result.outcome).type.toBe<'forbidden' | 'handled'>()
      expect(result).type.not.toHaveProperty('failures')
  }
})

test('request.authContext', () => {
  expect(request.authContext).type.toBe<AuthContext | null>()
  expect<AuthContext>().type.toBe<{
    outcome: 'pending' | AuthResult['outcome']
    successfulStrategy?: string
    userId?: string | number
    elapsedMs: number
    attempts: { strategy: string, outcome: AuthResult['outcome'], elapsedMs: number, errorType?: string, noCredentials?: true }[]
  }>()
})
