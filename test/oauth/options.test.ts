import { inspect } from 'node:util'
import * as oauth from 'fastify-passport-control/oauth'
import t from 'tap'
import { createOAuthSite, providerFor, SECRET } from './support/site.js'
import { credentials, startStandIn } from './support/stand-in.js'

const naming = (option) => ({ code: 'FPC_INVALID_OPTION', message: `"${option}"` })

t.test('a wrong option of the plugin stops the start-up, and is named', async (t) => {
  const standIn = await startStandIn(t)
  const corp = providerFor(standIn)
  const tokenStore = new Map()
  for (const [option, options] of [
    ['passport', { passport: {} }],
    ['baseUrl', { baseUrl: undefined }],
    ['baseUrl', { baseUrl: 'https://app.example.com/?a=1' }],
    ['providers', { providers: [] }],
    ['providers', { providers: [{ ...corp }] }],
    ['providers', { providers: [corp, corp] }],
    ['providers', { providers: [providerFor(standIn, 'session')] }],
    ['timeout', { timeout: 0 }],
    ['refreshMargin', { refreshMargin: NaN }],
    ['failureRedirect', { failureRedirect: '' }],
    ['routes', { routes: 'no' }],
    ['verify', { verify: undefined }],
    ['getUserId', { getUserId: 'id' }],
    ['secret', { tokenStore }],
    ['secret', { tokenStore, secret: 'short' }],
    ['tokenStore.get', { tokenStore: true, secret: SECRET }],
    ['skipMfa', { skipMfa: true }],
    ['verify', { accounts: {} }],
    ['accounts', { accounts: Promise.resolve(), verify: undefined }]
  ]) await t.rejects(createOAuthSite(t, { standIn, ...options }), naming(option), option)

  await t.rejects(createOAuthSite(t, { standIn, failureRedirct: '/' }), { code: 'FPC_UNKNOWN_OPTION' })
  await t.rejects(createOAuthSite(t, { standIn, sessions: 'none' }).then(({ app }) => app.ready()), { code: 'FPC_NO_SESSION' })
})

t.test('a wrong option of a provider is named', async (t) => {
  const endpoints = { authorization: 'https://id.example/a', token: 'https://id.example/t', userInfo: 'https://id.example/u' }
  for (const [factory, option, options] of [
    ['google', 'clientId', { clientId: undefined }],
    ['google', 'clientSecret', { clientSecret: '' }],
    ['google', 'name', { name: 'a/b' }],
    ['google', 'scopes', { scopes: 'openid' }],
    ['google', 'scopes', { scopes: ['email'] }],
    ['google', 'authorizationParams', { authorizationParams: { state: 'fixed' } }],
    ['google', 'hostedDomain', { hostedDomain: undefined }],
    ['google', 'endpoints.token', { endpoints: { token: 'http://id.example/token' } }],
    ['google', 'endpoints.jwks', { endpoints: { jwks: 'http://127.0.0.1.id.example/keys' } }],
    ['github', 'enterpriseUrl', { enterpriseUrl: 'http://git.example' }],
    ['microsoft', 'tenant', { tenant: undefined }],
    ['microsoft', 'tenant', { tenant: 'example.com' }],
    ['oidc', 'name', { issuer: 'https://id.example' }],
    ['oidc', 'issuer', { name: 'corp' }],
    ['oidc', 'issuer', { name: 'corp', issuer: 'http://id.example' }],
    ['oauth2', 'endpoints.authorization', { name: 'corp' }],
    ['oauth2', 'endpoints.userInfo', { name: 'corp', endpoints: { ...endpoints, userInfo: undefined } }],
    ['oauth2', 'clientAuth', { name: 'corp', endpoints, clientAuth: 'post' }],
    ['oauth2', 'profile', { name: 'corp', endpoints, profile: {} }]
  ]) t.throws(() => oauth[factory]({ ...credentials, ...options }), naming(option), `${factory} ${option}`)

  t.throws(() => oauth.github({ ...credentials, clientID: 'a' }), { code: 'FPC_UNKNOWN_OPTION' })
  t.throws(() => oauth.github({ ...credentials, endpoints: { tokens: 'https://id.example' } }), { code: 'FPC_UNKNOWN_OPTION' })
  t.throws(() => oauth.github(), { code: 'FPC_MISSING_OPTIONS' })
})

t.test('logging a provider does not show its secret', async (t) => {
  const provider = oauth.facebook(credentials)
  t.notMatch(inspect(provider) + JSON.stringify(provider), credentials.clientSecret)
})

// These are read, and never connected to.
t.test('the presets default to their providers\' published addresses', async (t) => {
  const microsoft = 'https://login.microsoftonline.com/common'
  const published = {
    google: ['https://accounts.google.com', 'https://accounts.google.com/o/oauth2/v2/auth', 'https://oauth2.googleapis.com/token',
      'https://openidconnect.googleapis.com/v1/userinfo', 'https://www.googleapis.com/oauth2/v3/certs'],
    github: ['https://github.com/login/oauth', 'https://github.com/login/oauth/authorize', 'https://github.com/login/oauth/access_token',
      'https://api.github.com/user', 'https://api.github.com/user/emails'],
    microsoft: ['https://login.microsoftonline.com/{tenantid}/v2.0', `${microsoft}/oauth2/v2.0/authorize`, `${microsoft}/oauth2/v2.0/token`, `${microsoft}/discovery/v2.0/keys`],
    facebook: [undefined, 'https://www.facebook.com/v24.0/dialog/oauth', 'https://graph.facebook.com/v24.0/oauth/access_token', 'https://graph.facebook.com/v24.0/me'],
    x: [undefined, 'https://x.com/i/oauth2/authorize', 'https://api.x.com/2/oauth2/token', 'https://api.x.com/2/users/me'],
    linkedin: ['https://www.linkedin.com/oauth', 'https://www.linkedin.com/oauth/v2/authorization', 'https://www.linkedin.com/oauth/v2/accessToken',
      'https://api.linkedin.com/v2/userinfo', 'https://www.linkedin.com/oauth/openid/jwks'],
    instagram: [undefined, 'https://www.instagram.com/oauth/authorize', 'https://api.instagram.com/oauth/access_token', 'https://graph.instagram.com/me',
      'https://graph.instagram.com/access_token', 'https://graph.instagram.com/refresh_access_token'],
    discord: [undefined, 'https://discord.com/oauth2/authorize', 'https://discord.com/api/oauth2/token', 'https://discord.com/api/users/@me']
  }
  for (const [name, expected] of Object.entries(published)) {
    const provider = oauth[name](credentials)
    t.strictSame([provider.name, provider.issuer, ...Object.values(provider.endpoints)], [name, ...expected])
  }
  t.has(oauth.github({ ...credentials, enterpriseUrl: 'https://git.example/' }), {
    issuer: 'https://git.example/login/oauth', endpoints: { token: 'https://git.example/login/oauth/access_token', emails: 'https://git.example/api/v3/user/emails' }
  })
  t.equal(oauth.microsoft({ ...credentials, tenant: 'consumers' }).endpoints.token, 'https://login.microsoftonline.com/consumers/oauth2/v2.0/token')
})
