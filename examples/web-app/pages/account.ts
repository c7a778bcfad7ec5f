import type { FastifyRequest } from 'fastify'
import { addForm, fields, form, hidden } from '../views/form.js'
import { html, table, time, type Html } from '../views/html.js'
import { sendPage } from '../views/layout.js'
import type { Pages } from './pages.js'

const TABS = [['/account', 'Profile'], ['/account/security', 'Second factors'], ['/account/sessions', 'Sessions'], ['/account/activity', 'Activity']]

export function tabs (request: FastifyRequest): Html {
  return html`<nav class="tabs" aria-label="Account">
    ${TABS.map(([path, label]) => html`<a href="${path}" ${request.routeOptions.url === path && html`aria-current="page"`}>${label}</a>`)}
  </nav>`
}

const words = (name: string): string => name.replace(/[-:]/g, ' ')

export const accountPages: Pages = async (app, { accounts, passport }) => {
  await app.register(passport.protect({ redirectTo: '/login' }))
  const loginOf = (request: FastifyRequest) => accounts.loginOf(request.user)

  app.get('/account', async (request, reply) => {
    const { account, method } = loginOf(request)
    const identities = await accounts.listIdentities(account.id)
    return sendPage(reply, 'Your account', html`${tabs(request)}
      <dl>
        <dt>Address</dt><dd>${account.email ?? 'None'}</dd>
        <dt>Roles</dt><dd>${account.roles.join(', ') || 'None'}</dd>
        <dt>Logged in by</dt><dd>${words(method)}</dd>
        <dt>Linked providers</dt><dd>${identities.map(({ provider }) => provider).join(', ') || 'None'}</dd>
        <dt>Created</dt><dd>${time(account.createdAt)}</dd>
      </dl>
      <p class="row">
        <a class="button quiet" href="/account/password">${account.hasPassword ? 'Change' : 'Add'} the password</a>
        <a class="button quiet" href="/account/email">Change the address</a>
        ${identities.length === 0 && html`<a class="button quiet" href="/account/link">Link the local provider</a>`}
      </p>`, 'wide')
  })

  addForm(app, '/account/password', {
    title: 'Choose a new password',
    view: (state) => form(fields(state, loginOf(state.request).account.hasPassword && 'currentPassword', 'newPassword'), 'Set the password'),
    async submit (values, request) {
      await accounts.changePassword(loginOf(request), values)
      request.flash('notice', 'Your password is set, and your other sessions have ended.')
      return '/account'
    }
  })

  addForm(app, '/account/email', {
    title: 'Change your address',
    view: (state) => form(fields(state, 'newEmail', loginOf(state.request).account.hasPassword && 'password'), 'Send a link'),
    async submit (values, request) {
      await accounts.changeEmail(loginOf(request), values)
      request.flash('notice', 'Open the link that was sent to the new address.')
      return '/outbox'
    }
  })

  addForm(app, '/account/link', {
    title: 'Link the local provider',
    view: (state) => form(fields(state, loginOf(state.request).account.hasPassword && 'password'), 'Continue'),
    submit: ({ password }, request, reply) => app.oauth.beginLink(request, reply, 'local', { password })
  })

  app.get('/account/sessions', async (request, reply) => {
    const sessions = await accounts.listSessions(loginOf(request))
    return sendPage(reply, 'Your sessions', html`${tabs(request)}
      ${table(['Browser', 'IP address', 'Logged in by', 'Last seen', 'Action'], sessions.map(({ id, current, userAgent, ip, method, lastSeenAt }) => [
        userAgent ?? 'Unknown', ip, words(method), time(lastSeenAt),
        current ? html`<span class="tag">This one</span>` : form(hidden('id', id), 'Revoke', '/account/sessions/revoke')
      ]))}
      <form method="post" action="/account/sessions/revoke"><button class="quiet">Log out everywhere else</button></form>`, 'wide')
  })

  app.post<{ Body?: { id?: string } }>('/account/sessions/revoke', async (request, reply) => {
    const id = request.body?.id
    await (id === undefined ? accounts.logOutElsewhere(loginOf(request)) : accounts.revokeSession(loginOf(request), id))
    return reply.redirect('/account/sessions', 303)
  })

  app.post('/stop-impersonating', async (request, reply) => {
    await accounts.stopImpersonating(loginOf(request))
    return reply.redirect('/admin', 303)
  })

  app.get<{ Querystring: { cursor?: string } }>('/account/activity', async (request, reply) => {
    const { items, next } = await accounts.listActivity(loginOf(request).account.id, { limit: 20, cursor: request.query.cursor })
    return sendPage(reply, 'Recent activity', html`${tabs(request)}
      ${table(['Event', 'Details', 'IP address', 'When'], items.map(({ type, details, actorId, ip, at }) => [
        words(type), [...Object.entries(details).map(([name, value]) => `${name}: ${value}`), ...actorId ? ['by an administrator'] : []].join(', '), ip, time(at)
      ]))}
      ${next && html`<p><a href="?cursor=${next}">Older events</a></p>`}`, 'wide')
  })
}
