import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import formbody from '@fastify/formbody'
import secureSession from '@fastify/secure-session'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import Fastify, { type FastifyError } from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { createAccounts } from 'fastify-passport-control/accounts'
import { oauthLogin, oidc } from 'fastify-passport-control/oauth'
import type { Demo } from './demo.js'
import { accountPages } from './pages/account.js'
import { adminPages } from './pages/admin.js'
import { demoPages } from './pages/demo.js'
import { loginPages } from './pages/login.js'
import { mfaPages } from './pages/mfa.js'
import { playgroundPages } from './pages/playground.js'
import { signUpPages } from './pages/sign-up.js'
import { html } from './views/html.js'
import { sendPage } from './views/layout.js'

export async function buildApp (baseUrl: string, demo: Demo) {
  const { database, secret, send, admin, provider: { issuer, clientId, clientSecret } } = demo
  const accounts = await createAccounts({ database, secret, baseUrl, send, appName: 'Example App' })
  if (await accounts.admin.find({ email: admin.email }) === null) await accounts.admin.create({ ...admin, roles: ['admin'] })

  const app = Fastify({ logger: { level: 'warn' }, forceCloseConnections: true })
  const passport = new Authenticator()
  app.addHook('onClose', demo.close)
  await app.register(formbody)
  await app.register(secureSession, { key: demo.sessionKey, cookie: { path: '/', httpOnly: true, sameSite: 'lax', secure: 'auto' } })
  await app.register(swagger, { openapi: { openapi: '3.1.0', info: { title: 'Example App', version: '1.0.0' } }, hideUntagged: true })
  await app.register(swaggerUi, { routePrefix: '/api/reference' })

  // The ready-made routes are the JSON API. The pages below call the same methods and strategies.
  await app.register(accounts.plugin, { passport, prefix: '/api/auth' })

  await app.register(async (pages) => {
    pages.decorate('accounts', accounts)
    await pages.register(passport.secureSession())
    pages.addHook('onRequest', accounts.checkOrigin)
    pages.setNotFoundHandler((_request, reply) => sendPage(reply.code(404), 'Not found', html`<p>There is no such page.</p>`))
    pages.setErrorHandler<FastifyError>(async (error, request, reply) => {
      const { statusCode = 500 } = error
      if (statusCode >= 500) request.log.error(error)
      // A guard that refuses a user leaves none on the request, and the page's header needs to know them.
      if (statusCode === 403) await passport.authenticateRequest('session', request, reply, { assignProperty: 'user' })
      return sendPage(reply.code(statusCode), 'That did not work', html`<p role="alert">${statusCode < 500 ? error.message : 'Try again in a moment.'}</p>`)
    })

    await pages.register(oauthLogin, {
      ...{ passport, accounts, baseUrl, prefix: '/auth', successRedirect: '/account', failureRedirect: '/login', mfaRedirect: '/login/mfa' },
      providers: [oidc({ name: 'local', issuer, clientId, clientSecret })]
    })
    for (const plugin of [demoPages, signUpPages, loginPages, accountPages, mfaPages, adminPages, playgroundPages]) {
      await pages.register(plugin, { accounts, passport, demo, baseUrl })
    }
  })

  const style = readFileSync(join(__dirname, 'views/style.css'))
  app.get('/style.css', (_request, reply) => reply.type('text/css').send(style))
  // The site has one origin, and a visitor may well type "localhost".
  app.addHook('onRequest', async (request, reply) => {
    if (request.method === 'GET' && request.hostname === 'localhost') return reply.redirect(baseUrl + request.url)
  })
  return app
}
