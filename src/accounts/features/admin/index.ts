import { bindAll, type Declaration } from '../../kernel/declaration.js'
import { HOUR } from '../../kernel/option-checks.js'
import { listAccountSessions, removeAccount, revokeSessions, setStatus } from './actions.js'
import { revokeAllSessions } from './all-logins.js'
import type { AccountAdministration, ImpersonationMethods } from './api.js'
import { createAccount, findAccountBy, listAccounts } from './directory.js'
import { impersonate, stopImpersonating } from './impersonation.js'
import { listWaysIn, secure, setEmail } from './recovery.js'
import { addRole, removeRole, setRoles } from './roles.js'
import { adminRoutes } from './routes.js'

export const admin: Declaration = {
  name: 'admin',
  lifetimes: { impersonation: HOUR, welcome: 72 * HOUR },

  setUp: (context) => ({
    methods: {
      ...bindAll(context, { stopImpersonating }) satisfies ImpersonationMethods,
      admin: bindAll(context, {
        create: createAccount,
        find: findAccountBy,
        list: listAccounts,
        delete: removeAccount,
        setRoles,
        addRole,
        removeRole,
        setStatus,
        listSessions: listAccountSessions,
        revokeSessions,
        revokeAllSessions,
        impersonate,
        listWaysIn,
        setEmail,
        secure
      }) satisfies AccountAdministration
    },
    routes: () => adminRoutes
  })
}
