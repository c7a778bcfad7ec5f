import type { Account, AccountStatus } from 'fastify-passport-control/accounts'
import { hidden } from '../views/form.js'
import { html, table, type Html } from '../views/html.js'
import { sendPage } from '../views/layout.js'
import type { Pages } from './pages.js'

type Action = { Params: { id: string }, Body: { roles: string, status: AccountStatus } }

function row ({ id, email, roles, status }: Account, isOwn: boolean) {
  const name = email ?? id
  const action = (path: string, content: Html | false, label: string): Html =>
    html`<form method="post" action="/admin/${id}/${path}" class="row">${content}<button class="quiet">${label}<span class="unseen"> ${name}</span></button></form>`
  return [
    name,
    html`<span class="tag ${status === 'normal' ? 'good' : 'bad'}">${status}</span>`,
    action('roles', html`<input name="roles" value="${roles.join(', ')}" aria-label="Roles of ${name}" autocomplete="off" autocapitalize="none">`, 'Save'),
    isOwn
      ? 'You'
      : html`<div class="row">${action('status', hidden('status', status === 'normal' ? 'banned' : 'normal'), status === 'normal' ? 'Ban' : 'Restore')}
          ${status === 'normal' && !roles.includes('admin') && action('impersonate', false, 'Impersonate')}</div>`
  ]
}

export const adminPages: Pages = async (app, { accounts, accounts: { admin }, passport }) => {
  await app.register(passport.protect({ roles: ['admin'], redirectTo: '/login' }))

  app.get<{ Querystring: { search?: string, cursor?: string } }>('/admin', async (request, reply) => {
    const { search = '', cursor } = request.query
    const { items, next } = await admin.list({ search, cursor, limit: 20 })
    return sendPage(reply, 'Accounts', html`
      <form class="row" role="search"><label for="search">Address</label><input id="search" name="search" type="search" value="${search}"><button>Search</button></form>
      ${table(['Account', 'Status', 'Roles', 'Actions'], items.map((account) => row(account, account.id === accounts.loginOf(request.user).account.id)))}
      ${items.length === 0 && html`<p>No account matches.</p>`}
      ${next && html`<p><a href="?${String(new URLSearchParams({ search, cursor: next }))}">More accounts</a></p>`}`, 'wide')
  })

  app.post<Action>('/admin/:id/roles', async (request, reply) => {
    await admin.setRoles(request.params.id, String(request.body?.roles ?? '').split(/[\s,]+/).filter(Boolean), accounts.loginOf(request.user))
    request.flash('notice', 'The roles are saved.')
    return reply.redirect('/admin', 303)
  })

  app.post<Action>('/admin/:id/status', async (request, reply) => {
    await admin.setStatus(request.params.id, request.body?.status, accounts.loginOf(request.user))
    return reply.redirect('/admin', 303)
  })

  app.post<Action>('/admin/:id/impersonate', async (request, reply) => {
    await admin.impersonate(request.params.id, accounts.loginOf(request.user))
    return reply.redirect('/account', 303)
  })
}
