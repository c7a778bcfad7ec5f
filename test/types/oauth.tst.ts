import Fastify, { type FastifyRequest } from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import {
  github, google, microsoft, oauth2, oauthLogin, oidc, type OAuthInfo, type OAuthLoginOptions, type Profile, type Provider, type Tokens, type TokenStore
} from 'fastify-passport-control/oauth'
import { expect, test } from 'tstyche'

declare const request: FastifyRequest
declare const info: OAuthInfo
const passport: Authenticator = new Authenticator()
const app = Fastify()
const client = { clientId: 'id', clientSecret: 'secret' }

test('a preset needs its credentials, and takes only its own options', () => {
  expect(google({ ...client, hostedDomain: 'example.com', scopes: ['openid'] as const })).type.toBe<Provider>()
  expect(microsoft).type.toBeCallableWith({ ...client, tenant: 'organizations' })
  expect(github).type.not.toBeCallableWith({ ...client, tenant: 'organizations' })
  expect(github).type.not.toBeCallableWith({ clientId: 'id' })
  expect(github).type.not.toBeCallableWith({ clientId: 'id', clientSecret: process.env.SECRET })
})

test('the generic providers need a name and addresses', () => {
  const endpoints = { authorization: 'a', token: 't', userInfo: 'u' }
  expect(oidc).type.toBeCallableWith({ ...client, name: 'corp', issuer: 'i' })
  expect(oidc).type.not.toBeCallableWith({ ...client, name: 'corp' })
  expect(oidc).type.not.toBeCallableWith({ ...client, issuer: 'i' })
  expect(oauth2({ ...client, name: 'forum', endpoints, profile: (user) => ({ id: user.key, name: user.nick }) })).type.toBe<Provider>()
  expect(oauth2).type.not.toBeCallableWith({ ...client, name: 'forum', endpoints, profile: () => ({ name: 'no id' }) })
  expect(oauth2).type.not.toBeCallableWith({ ...client, name: 'forum', endpoints: { authorization: 'a', token: 't' } })
})

test('verify sees the profile, the tokens and the request', () => {
  app.register(oauthLogin, {
    passport,
    baseUrl: 'https://app.example.com',
    providers: [google(client)],
    verify: async (identity) => {
      expect(identity.profile).type.toBe<Profile>()
      expect(identity.profile.email).type.toBe<string | undefined>()
      expect(identity.profile.raw.login).type.toBe<unknown>()
      expect(identity.tokens).type.toBe<Tokens>()
      expect(identity.request).type.toBe<FastifyRequest>()
      return null
    }
  })
  expect({ passport, providers: [google(client)] }).type.not.toBeAssignableTo<OAuthLoginOptions>()
  expect({ passport, baseUrl: '', providers: [google] }).type.not.toBeAssignableTo<OAuthLoginOptions>()
})

test('tokens', () => {
  expect(app.oauth.getAccessToken(request, 'google')).type.toBe<Promise<string>>()
  expect(app.oauth.saveTokens(request, info)).type.toBe<Promise<void>>()
  app.get('/', { onRequest: [passport.guard(), app.oauth.guard('google', { redirectTo: '/auth/google' })] }, async ({ accessTokens }) => {
    expect(accessTokens?.google).type.toBe<string | undefined>()
  })
  expect({ get: async () => null, set () {}, delete: async () => 1 }).type.toBeAssignableTo<TokenStore>()
  expect({ get: () => ({}), set () {}, delete () {} }).type.not.toBeAssignableTo<TokenStore>()
})
