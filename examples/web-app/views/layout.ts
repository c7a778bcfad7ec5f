import type { FastifyReply } from 'fastify'
import type { Accounts } from 'fastify-passport-control/accounts'
import { html, type Html } from './html.js'

export function sendPage (reply: FastifyReply, title: string, body: Html, width: 'narrow' | 'wide' = 'narrow'): FastifyReply {
  const { request } = reply
  const { account, impersonatorId } = request.user ? request.server.accounts.loginOf(request.user) : {}
  const link = (path: string, label: string): Html =>
    html`<a href="${path}" ${request.routeOptions.url === path && html`aria-current="page"`}>${label}</a>`

  return reply.type('text/html; charset=utf-8').headers({
    'cache-control': 'no-store',
    'content-security-policy': "default-src 'none'; style-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    // Mailed links carry a token, which must not reach another site.
    'referrer-policy': 'same-origin',
    'x-content-type-options': 'nosniff'
  }).send(html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Example App</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="/style.css">
</head>
<body>
  <header>
    <a class="skip" href="#main">Skip to the content</a>
    <div class="bar">
      <a class="brand" href="/">Example App</a>
      <nav aria-label="Main">
        ${link('/playground', 'Playground')}${link('/outbox', 'Outbox')}${link('/api/reference', 'API')}
        ${account?.roles.includes('admin') && link('/admin', 'Admin')}
        ${account
          ? html`${link('/account', 'Account')}<form method="post" action="/logout"><button class="quiet">Log out</button></form>`
          : [link('/login', 'Log in'), link('/sign-up', 'Sign up')]}
      </nav>
    </div>
    ${impersonatorId && html`<form class="row banner" method="post" action="/stop-impersonating">
      You are acting as <strong>${account?.email ?? account?.id}</strong> <button class="quiet">Go back to your own account</button>
    </form>`}
  </header>
  <main id="main" class="${width}">
    ${(reply.flash('notice') as string[]).map((notice) => html`<p class="notice" role="status">${notice}</p>`)}
    <h1>${title}</h1>
    ${body}
  </main>
</body>
</html>`.text)
}

declare module 'fastify' {
  interface FastifyInstance {
    accounts: Accounts
  }
}
