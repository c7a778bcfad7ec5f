import { ForbiddenError } from '../../../core/errors.js'
import { toAccount, type Account } from '../../kernel/account.js'
import { LONGEST_USER_ID } from '../../kernel/lifecycle/new-account.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import { present } from '../../kernel/routes/admit.js'
import { routesOf } from '../../kernel/routes/call.js'
import { adminRoute, follows, restrictionOf, route, type Call } from '../../kernel/routes/definition.js'
import { routeOptionsOf } from '../../kernel/routes/overlaps.js'
import {
  account,
  activity,
  attributeChanges,
  described,
  done,
  email,
  flag,
  grant,
  object,
  pageOf,
  paging,
  password,
  roles,
  sessions,
  status,
  textOf,
  textUpTo,
  waysIn,
  type Schema
} from '../../kernel/routes/schemas.js'
import { listAccountSessions, listKnownActivity, removeAccount, revokeSessions, setStatus } from './actions.js'
import { revokeAllSessions } from './all-logins.js'
import { createAccount, listAccounts } from './directory.js'
import { impersonate, stopImpersonating } from './impersonation.js'
import { listWaysIn, secureAt, setEmail } from './recovery.js'
import { setRoles } from './roles.js'
import { sendWelcome, type WelcomeOutcome } from './welcome.js'

const createdAccount: Schema<Account & { welcomeLink?: WelcomeOutcome }> = {
  ...account,
  properties: { ...account.properties as object, welcomeLink: textOf<WelcomeOutcome>() }
}

// Also where the application has named `adminSecure`, which it may have done before that route took an address.
function requireFreeSetEmail ({ context, passport, request }: Call<unknown>): void {
  const isOn = routesOf(context, passport).isOn('adminSetEmail')
  if (isOn && restrictionOf(routeOptionsOf(request), 'adminSetEmail') === undefined) return
  throw Object.assign(new ForbiddenError(), {
    reason: 'readdress',
    message: 'This would get round the switch or hook of the route "adminSetEmail". Change the address there first.'
  })
}

export const adminRoutes = {
  adminList: adminRoute({
    method: 'GET',
    url: '',
    summary: 'List accounts, oldest first',
    input: object({}, { ...paging, status, role: textUpTo(64), search: email, text: email, unconfirmed: flag }),
    replies: { 200: pageOf(account) },
    handle: ({ context, input }) => listAccounts(context, input)
  }),
  adminCreate: adminRoute({
    method: 'POST',
    url: '',
    summary: 'Create an account',
    input: object({}, {
      email,
      emailVerified: flag,
      password,
      passwordHash: textUpTo(256),
      userId: textUpTo(LONGEST_USER_ID),
      roles,
      status,
      attributes: attributeChanges,
      welcomeLink: flag
    }),
    takesAttributes: true,
    replies: { 201: createdAccount },
    async handle ({ context, input: { welcomeLink, ...input }, login, request }) {
      const created = await createAccount(context, input, login)
      if (welcomeLink !== true) return created
      // It is a reset link, so it must get round neither the switch nor any hook of that route.
      const isFree = (routeOptionsOf(request).adminStartPasswordReset ?? true) === true
      return { ...created, welcomeLink: isFree ? await sendWelcome(context, created.id, login) : 'skipped' as const }
    }
  }),
  adminFind: adminRoute({
    method: 'GET',
    url: '/:id',
    summary: 'Read an account',
    replies: { 200: account },
    handle: async ({ context, params }) => toAccount(context, await requireAccount(context, params.id))
  }),
  adminDelete: adminRoute({
    method: 'DELETE',
    url: '/:id',
    summary: 'Delete an account',
    replies: { 200: done },
    handle: ({ context, params, login }) => removeAccount(context, params.id, login)
  }),
  adminSetRoles: adminRoute({
    method: 'PUT',
    url: '/:id/roles',
    summary: 'Set an account\'s roles',
    input: object({ roles }),
    replies: { 200: account },
    handle: ({ context, params, input, login }) => setRoles(context, params.id, input.roles, login)
  }),
  adminSetStatus: adminRoute({
    method: 'PUT',
    url: '/:id/status',
    summary: 'Set an account\'s status; any but "normal" ends its logins',
    input: object({ status }),
    replies: { 200: account },
    handle: ({ context, params, input, login }) => setStatus(context, params.id, input.status, login)
  }),
  adminListSessions: adminRoute({
    method: 'GET',
    url: '/:id/sessions',
    summary: 'List an account\'s logins',
    replies: { 200: sessions },
    handle: async ({ context, params }) => ({ items: await listAccountSessions(context, params.id) })
  }),
  adminRevokeSessions: adminRoute({
    method: 'DELETE',
    url: '/:id/sessions',
    summary: 'End an account\'s sessions and tokens',
    replies: { 200: done },
    handle: ({ context, params, login }) => revokeSessions(context, params.id, login)
  }),
  adminRevokeAllSessions: route({
    method: 'POST',
    url: '/admin/revoke-all-sessions',
    summary: 'End the logins of every account, this one too',
    needs: 'admin',
    replies: { 200: done },
    isOnByDefault: follows('adminRevokeSessions'),
    handle: ({ context, login }) => revokeAllSessions(context, login)
  }),
  adminActivity: adminRoute({
    method: 'GET',
    url: '/:id/activity',
    summary: 'An account\'s security events, newest first',
    input: object({}, { ...paging, types: textUpTo(1000) }),
    replies: { 200: activity },
    handle: ({ context, params, input }) => listKnownActivity(context, params.id, input)
  }),
  adminImpersonate: adminRoute({
    method: 'POST',
    url: '/:id/impersonate',
    summary: 'Act as an account for a limited time',
    replies: { 200: grant },
    handle: async ({ context, params, login }) => present(await impersonate(context, params.id, login))
  }),
  stopImpersonating: route({
    method: 'POST',
    url: '/stop-impersonating',
    summary: 'Go back to the administrator\'s own login',
    needs: 'user',
    replies: { 200: done },
    async handle ({ context, login }) { await stopImpersonating(context, login) }
  }),
  adminListWaysIn: adminRoute({
    method: 'GET',
    url: '/:id/ways-in',
    summary: 'List an account\'s password, providers and second factors',
    replies: { 200: described('The ways in', object({ items: waysIn })) },
    isOnByDefault: follows('adminSetPassword'),
    handle: async ({ context, params }) => ({ items: await listWaysIn(context, params.id) })
  }),
  adminSetEmail: adminRoute({
    method: 'PUT',
    url: '/:id/email',
    summary: 'Set and confirm an account\'s address, and end its logins',
    input: object({ email }),
    replies: { 200: account },
    isOnByDefault: follows('adminSetPassword'),
    handle: ({ context, params, input, login }) => setEmail(context, params.id, input.email, login)
  }),
  adminSecure: adminRoute({
    method: 'POST',
    url: '/:id/secure',
    summary: 'Remove an account\'s every way in and login, and mail its owner a way back',
    input: object({}, { email }),
    needsNoBody: true,
    replies: { 200: done },
    isOnByDefault: follows('adminSetPassword', 'adminResetMfa'),
    handle: (call) => secureAt(call.context, call.params.id, call.login, call.input.email, () => requireFreeSetEmail(call))
  })
}
