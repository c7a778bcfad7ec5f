// A whole application. Everything about accounts is ready-made, and only the notes and the pages in ./pages are its own.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import formbody from '@fastify/formbody'
import secureSession from '@fastify/secure-session'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { createAccounts } from 'fastify-passport-control/accounts'
import { apiKeys } from 'fastify-passport-control/api-keys'
import { emailLogin } from 'fastify-passport-control/email-login'
import { oauthLogin, oidc } from 'fastify-passport-control/oauth'
import { organizations } from 'fastify-passport-control/organizations'
import { accountPages, html } from 'fastify-passport-control/pages'
import { passkeys } from 'fastify-passport-control/passkeys'
import { de } from 'fastify-passport-control/texts'
import type { Demo } from './demo.js'
import { layout, sendPage } from './layout.js'
import { demoPages } from './pages/demo.js'
import { playgroundPages } from './pages/playground.js'
import { notes, sharedNotes } from './shared-notes.js'

const RIGHTS = ['notes:read', 'notes:write']

export async function buildApp (baseUrl: string, demo: Demo) {
  const { database, secret, send, admin, provider: { issuer, clientId, clientSecret } } = demo
  const accounts = await createAccounts({
    database,
    secret,
    baseUrl,
    send,
    appName: 'Example App',
    attributes: {
      type: 'object',
      required: ['name'],
      properties: {
        name: { type: 'string', minLength: 1, maxLength: 80 },
        plan: { type: 'string', enum: ['free', 'pro'], default: 'free', readOnly: true }
      }
    },
    attributesFromProfile: ({ name }) => ({ name }),
    texts: { de },
    features: [
      passkeys(),
      emailLogin(),
      apiKeys({ scopes: RIGHTS }),
      organizations({ roles: { admin: RIGHTS, member: RIGHTS, reader: ['notes:read'] }, freshProof: true }),
      notes
    ]
  })
  if (await accounts.admin.find({ email: admin.email }) === null) {
    await accounts.admin.create({ ...admin, roles: ['admin'], attributes: { name: 'Administrator' } })
  }

  const app = Fastify({ logger: { level: 'warn' }, forceCloseConnections: true })
  const passport = new Authenticator()
  app.addHook('onClose', demo.close)
  await app.register(swagger, { openapi: { openapi: '3.1.0', info: { title: 'Example App', version: '1.0.0' } }, hideUntagged: true })
  await app.register(swaggerUi, { routePrefix: '/api/reference' })

  await app.register(secureSession, accounts.sessionOptions())
  await app.register(accounts.plugin, { passport, prefix: '/api/auth' })
  await app.register(oauthLogin, { passport, accounts, baseUrl, prefix: '/auth', providers: [oidc({ name: 'local', issuer, clientId, clientSecret })] })
  await app.register(accountPages, { accounts, passport, layout, secondFactors: ['totp', 'email', 'sms'] })

  await app.register(async (own) => {
    await own.register(formbody)
    await own.register(passport.secureSession())
    own.addHook('onRequest', accounts.checkOrigin)
    await own.register(demoPages, { demo })
    await own.register(playgroundPages, { passport })
    await own.register(sharedNotes, { accounts, passport })
    own.get('/notes', { onRequest: passport.guard({ redirectTo: '/login' }) }, async (request, reply) => {
      const { id, attributes: { name = 'there' } } = accounts.loginOf(request.user).account
      const { cursor } = request.query as { cursor?: string }
      const { items, next } = await accounts.organizations.list(id, { cursor })
      return sendPage(reply, 'Notes', html`
        <p class="lead">Hello, ${name}. Each of <a href="/account/organizations">your organisations</a> has shared notes.</p>
        ${items.map((each) => html`<article><h2><a href="/notes/${each.id}">${each.name}</a></h2></article>`)}
        ${next !== null && html`<p><a href="/notes?cursor=${next}">Show more</a></p>`}`)
    })
    own.setNotFoundHandler((_request, reply) => sendPage(reply.code(404), 'Not found', html`<p>There is no such page.</p>`))
  })

  const style = readFileSync(join(__dirname, 'style.css'))
  app.get('/style.css', (_request, reply) => reply.type('text/css').send(style))

  // The site has one origin, and a visitor may well type the address of localhost.
  app.addHook('onRequest', async (request, reply) => {
    if (request.method === 'GET' && request.hostname === '127.0.0.1') return reply.redirect(baseUrl + request.url)
  })
  return app
}
