import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Account, AccountStatus } from 'fastify-passport-control/accounts'
import { hidden, type Problem } from '../views/form.js'
import { html, table, type Html } from '../views/html.js'
import { sendPage } from '../views/layout.js'
import type { Pages } from './pages.js'

type Listing = { Querystring: { search?: string, cursor?: string } }
type Action = Listing & { Params: { id: string }, Body: { roles: string, status: AccountStatus } }

/** Roles that were refused, as they were typed. */
type Refused = { id: string, typed: string, message: string }

/** Each action carries the search and the page along, and comes back to them. */
const queryOf = ({ query: { search, cursor } }: FastifyRequest<Listing>): string => `?${new URLSearchParams({ ...search && { search }, ...cursor && { cursor } })}`

function row ({ id, email, roles, status }: Account, isOwn: boolean, query: string, refused?: Refused) {
  const name = email ?? id
  const action = (path: string, content: Html | false, label: string): Html =>
    html`<form method="post" action="/admin/${id}/${path}${query}" class="row">${content}<button class="quiet">${label}<span class="unseen"> ${name}</span></button></form>`
  return [
    name,
    html`<span class="tag ${status === 'normal' ? 'good' : 'bad'}">${status}</span>`,
    html`${action('roles', html`<input name="roles" value="${refused?.typed ?? roles.join(', ')}" aria-label="Roles of ${name}" autocomplete="off" autocapitalize="none"
      ${refused && html`aria-invalid="true" aria-describedby="roles-note" autofocus`}>`, 'Save')}
      ${refused && html`<p id="roles-note" class="error">${refused.message}</p>`}`,
    isOwn
      ? 'You'
      : html`<div class="row">${action('status', hidden('status', status === 'normal' ? 'banned' : 'normal'), status === 'normal' ? 'Ban' : 'Restore')}
          ${status === 'normal' && !roles.includes('admin') && action('impersonate', false, 'Impersonate')}</div>`
  ]
}

export const adminPages: Pages = async (app, { accounts, accounts: { admin }, passport }) => {
  await app.register(passport.protect({ roles: ['admin'], redirectTo: '/login' }))

  async function sendList (request: FastifyRequest<Listing>, reply: FastifyReply, refused?: Refused) {
    const ownId = accounts.loginOf(request.user).account.id
    const { search = '', cursor } = request.query
    const { items, next } = await admin.list({ search, cursor, limit: 20 })
    return sendPage(reply, 'Accounts', html`
      <form class="row" role="search" action="/admin"><label for="search">Address</label><input id="search" name="search" type="search" value="${search}"><button>Search</button></form>
      ${table(['Account', 'Status', 'Roles', 'Actions'], items.map((account) =>
        row(account, account.id === ownId, queryOf(request), account.id === refused?.id ? refused : undefined)))}
      ${items.length === 0 && html`<p>No account matches.</p>`}
      ${next && html`<p><a href="/admin?${String(new URLSearchParams({ search, cursor: next }))}">More accounts</a></p>`}`, 'wide')
  }

  app.get<Listing>('/admin', (request, reply) => sendList(request, reply))

  const body = { type: 'object', required: ['roles'], properties: { roles: { type: 'string' } } }
  app.post<Action>('/admin/:id/roles', { schema: { body } }, async (request, reply) => {
    const { params: { id }, body: { roles: typed } } = request
    try {
      await admin.setRoles(id, typed.split(/[\s,]+/).filter(Boolean), accounts.loginOf(request.user))
    } catch (error) {
      const { code, message } = error as Problem
      if (code !== 'FPC_INVALID_INPUT' && code !== 'FPC_OWN_ACCOUNT') throw error
      return sendList(request, reply.code(400), { id, typed, message })
    }
    request.flash('notice', 'The roles are saved.')
    return reply.redirect(`/admin${queryOf(request)}`, 303)
  })

  app.post<Action>('/admin/:id/status', async (request, reply) => {
    await admin.setStatus(request.params.id, request.body?.status, accounts.loginOf(request.user))
    return reply.redirect(`/admin${queryOf(request)}`, 303)
  })

  app.post<Action>('/admin/:id/impersonate', async (request, reply) => {
    await admin.impersonate(request.params.id, accounts.loginOf(request.user))
    return reply.redirect('/account', 303)
  })
}
