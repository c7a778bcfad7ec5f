import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { createAccounts, type Account, type Accounts, type Challenge, type Login, type Message } from 'fastify-passport-control/accounts'
import type Database from 'libsql'
import type { Client, Pool } from 'pg'
import { RateLimiterMemory } from 'rate-limiter-flexible'
import { expect, test } from 'tstyche'

declare const accounts: Accounts, login: Login, request: FastifyRequest, reply: FastifyReply
declare const pool: Pool, client: Client, sqlite: Database.Database
const passport: Authenticator = new Authenticator()
const options = { database: pool, secret: 's', baseUrl: 'https://app.example.com', send () {} }
const credentials = { email: 'ada@example.com', password: 'p' }

test('real databases and limiters fit the options, and mistakes do not', () => {
  expect(createAccounts({ ...options, send: (message) => expect(message).type.toBe<Message>() })).type.toBe<Promise<Accounts>>()
  expect(createAccounts).type.toBeCallableWith({ ...options, database: sqlite, secret: ['new', Buffer.from('old')] })
  expect(createAccounts({ ...options, limits: { mailPerClient: false }, rateLimitStore: (limit) => new RateLimiterMemory(limit) })).type.toBe<Promise<Accounts>>()
  expect(createAccounts).type.not.toBeCallableWith({ ...options, database: client })
  expect(createAccounts).type.not.toBeCallableWith({ ...options, secret: process.env.SECRET })
  expect(createAccounts).type.not.toBeCallableWith({ ...options, lifetimes: { session: '1h' } })
  expect(createAccounts).type.not.toBeCallableWith({ ...options, limits: { login: false } })
})

test('the plugin knows its routes by name, and its origin check is a hook', () => {
  Fastify().register(accounts.plugin, {
    passport,
    prefix: '/auth',
    routes: { register: false, login: { after: (result, request, reply) => expect(reply).type.toBe<FastifyReply>() } }
  }).post('/', { onRequest: [accounts.checkOrigin, passport.guard({})] }, async () => 'in')
  expect(accounts.plugin).type.not.toBeCallableWith(Fastify(), { passport, routes: { signUp: false } })
  expect(accounts.plugin).type.not.toBeCallableWith(Fastify(), { prefix: '/auth' })
})

test('a login must be narrowed before its tokens can be read', async () => {
  const result = await accounts.logIn({ ...credentials, mode: 'token' }, request)
  expect(result).type.not.toHaveProperty('login')
  if (result.mfaRequired) expect(result).type.toBe<Challenge>()
  else if (result.mode === 'token') expect(result.accessToken).type.toBe<string>()
  else expect(result).type.not.toHaveProperty('accessToken')

  const refusal = accounts.refusalOf(await passport.authenticateRequest('password', request, reply))
  if (refusal?.mfaRequired) expect(refusal.challenge).type.toBe<string>()
})

test('a user\'s methods take a login, never an id', () => {
  expect(accounts.loginOf(request.user)).type.toBe<Login>()
  expect(accounts.deleteAccount).type.toBeCallableWith(login, { password: 'p' })
  expect(accounts.deleteAccount).type.not.toBeCallableWith(login.account)
  expect(accounts.logOutEverywhere).type.not.toBeCallableWith(login.account.id)
  expect(accounts.register).type.not.toBeCallableWith({ email: 'e', password: 'p', roles: ['admin'] })
})

test('administration is typed', async () => {
  expect(await accounts.admin.find({ userId: 7 })).type.toBe<Account | null>()
  expect((await accounts.admin.list({ status: 'banned' })).items).type.toBe<Account[]>()
  expect<Account['email']>().type.toBe<string | null>()
  expect(accounts.admin.setStatus).type.not.toBeCallableWith('id', 'deleted')
  expect(accounts.admin.impersonate).type.not.toBeCallableWith('id')
})
