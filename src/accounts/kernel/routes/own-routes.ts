// What a user does with their own logins and account, whichever features there are.
import { UnauthorizedError } from '../../../core/errors.js'
import { setUser } from '../../../core/fronts/request-user.js'
import { listActivity } from '../activity/log.js'
import { deleteAccount } from '../lifecycle/deletion.js'
import { exportAccount, type AccountExport } from '../lifecycle/export.js'
import { logOutElsewhere, logOutEverywhere, revokeSession } from '../logins/ending.js'
import { listSessions } from '../logins/list.js'
import { follows, route } from './definition.js'
import {
  account,
  accountFields,
  activity,
  anyObject,
  described,
  done,
  event,
  flag,
  listOf,
  object,
  optionalAccountFields,
  paging,
  password,
  session,
  sessions,
  textOrNull,
  time,
  waysIn,
  type Schema
} from './schemas.js'

export const ownRoutes = {
  logout: route({
    method: 'POST',
    url: '/logout',
    summary: 'End the login of this cookie or access token, if there is one',
    replies: { 200: done },
    // With no guard, so that someone whom a policy refuses, or whose session has expired, can still log out.
    async handle ({ context, passport, manager, request, reply }) {
      const login = await context.provided.tokenLogins.findLogin(request)
      manager.visitOf(request, reply).bearerLoginId = login?.id
      setUser(passport, request, null)
      await manager.logOut(request)
      // An expired access token ends nothing, and its client must not think that it did.
      if (login === null) {
        reply.header('www-authenticate', 'Bearer error="invalid_token"')
        throw new UnauthorizedError()
      }
    }
  }),
  me: route({
    method: 'GET',
    url: '/me',
    summary: 'The account that is logged in',
    needs: 'user',
    replies: {
      200: described('The account and how it is logged in',
        object({ ...accountFields, remembered: flag, impersonatorId: textOrNull }, optionalAccountFields))
    },
    handle: async ({ login }) => ({ ...login.account, remembered: login.remembered, impersonatorId: login.impersonatorId })
  }),
  logoutEverywhere: route({
    method: 'POST',
    url: '/logout-everywhere',
    summary: 'End every login of the account',
    needs: 'user',
    replies: { 200: done },
    handle: ({ context, login }) => logOutEverywhere(context, login)
  }),
  logoutElsewhere: route({
    method: 'POST',
    url: '/logout-elsewhere',
    summary: 'End every login but this one',
    needs: 'user',
    replies: { 200: done },
    handle: ({ context, login }) => logOutElsewhere(context, login)
  }),
  listSessions: route({
    method: 'GET',
    url: '/sessions',
    summary: 'List the account\'s logins',
    needs: 'user',
    replies: { 200: sessions },
    handle: async ({ context, login }) => ({ items: await listSessions(context, login) })
  }),
  revokeSession: route({
    method: 'DELETE',
    url: '/sessions/:id',
    summary: 'End one login',
    needs: 'user',
    replies: { 200: done },
    handle: ({ context, login, params }) => revokeSession(context, login, params.id)
  }),
  deleteAccount: route({
    method: 'POST',
    url: '/delete-account',
    summary: 'Delete the account',
    needs: 'user',
    input: object({}, { password }),
    replies: { 200: done },
    handle: ({ context, login, input }) => deleteAccount(context, login, input)
  }),
  activity: route({
    method: 'GET',
    url: '/activity',
    summary: 'The account\'s security events, newest first',
    needs: 'user',
    input: object({}, paging),
    replies: { 200: activity },
    handle: ({ context, login, input }) => listActivity(context, login.account.id, input)
  }),
  exportAccount: route({
    method: 'GET',
    url: '/export',
    summary: 'All that is stored about the account, without secrets',
    needs: 'user',
    replies: {
      200: described('The export', object({
        exportedAt: time,
        account,
        waysIn,
        sessions: listOf(session),
        activity: listOf(event),
        features: anyObject as Schema<AccountExport['features']>
      }))
    },
    isOnByDefault: follows('me', 'listSessions', 'listIdentities', 'activity'),
    handle: ({ context, login }) => exportAccount(context, login)
  })
}
