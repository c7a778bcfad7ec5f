// The kernel's own methods, routes and messages, declared as a feature's are.
import { listActivity } from './activity/log.js'
import type { KernelMethods } from './api.js'
import { bindAll, type Declaration } from './declaration.js'
import { describe, setDefaultLinks } from './description.js'
import { deleteAccount } from './lifecycle/deletion.js'
import { exportAccount } from './lifecycle/export.js'
import { logOut, logOutElsewhere, logOutEverywhere, revokeSession } from './logins/ending.js'
import { findMissingProof, hasFullProof } from './proof/fresh-proof.js'
import { listSessions } from './logins/list.js'
import { verifySessionToken } from './logins/resume.js'
import { loginOf } from './logins/users.js'
import { plainMessage } from './messages/write.js'
import { checkOrigin } from './passport/origin-check.js'
import { findRefusal } from './passport/way-in.js'
import { defineWayIn } from './passport/ways-in.js'
import { routesOf } from './routes/call.js'
import { ownRoutes } from './routes/own-routes.js'
import { reencrypt } from './secrets/reencrypt.js'
import { sessionOptions } from './session-options.js'
import { cleanUp, statistics } from './storage.js'
import { dropTables, migrate } from './store/migrate.js'

export const kernel: Declaration = {
  name: 'kernel',
  messages: { 'ways-in-changed': plainMessage },

  setUp: (context) => ({
    methods: {
      ...bindAll(context, {
        verifySessionToken,
        logOut,
        logOutEverywhere,
        logOutElsewhere,
        listSessions,
        revokeSession,
        deleteAccount,
        exportAccount,
        listActivity,
        loginOf,
        hasFullProof,
        findMissingProof,
        defineWayIn,
        sessionOptions,
        describe,
        routesOf,
        setDefaultLinks
      }),
      storage: bindAll(context, { migrate, cleanUp, statistics, reencrypt, dropTables }),
      textsFor: (client, account) => context.settings.languages.choose(client, account ?? null),
      refusalOf: findRefusal,
      checkOrigin: async (request) => checkOrigin(context.settings, request)
    } satisfies KernelMethods,
    routes: () => ownRoutes
  })
}
