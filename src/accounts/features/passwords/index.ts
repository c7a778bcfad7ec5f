import type { Account } from '../../kernel/account.js'
import { bindAll, type Declaration } from '../../kernel/declaration.js'
import { logInDirectly } from '../../kernel/logins/pipeline.js'
import { messageWithLink, plainMessage } from '../../kernel/messages/write.js'
import { HOUR, MINUTE } from '../../kernel/option-checks.js'
import { fromBody } from '../../kernel/passport/ways-in.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { Db } from '../../kernel/store/tables.js'
import { setPassword, startPasswordReset } from './administration.js'
import type { PasswordAdministration, PasswordMethods } from './api.js'
import { changePassword } from './change.js'
import { requirePassword, verifyPassword } from './check.js'
import { createHasher } from './hasher.js'
import { checkPassword } from './login.js'
import { readPasswordOptions } from './options.js'
import { removePassword } from './remove.js'
import { requestPasswordReset, resetPassword } from './reset.js'
import { passwordRoutes } from './routes.js'

const dropPassword = (db: Db, { id }: Account): Promise<unknown> => updateAccount(db, id, { password_hash: null })

export const passwords: Declaration = {
  name: 'passwords',
  optionNames: ['passwords'],
  readOptions: (options) => ({ passwords: readPasswordOptions(options.passwords) }),
  lifetimes: { reset: HOUR },
  links: { resetPassword: '/reset-password' },
  limits: {
    loginPerClient: { points: 50, duration: 15 * MINUTE },
    loginPerClientAndAccount: { points: 10, duration: 15 * MINUTE },
    loginPerAccount: { points: 20, duration: 15 * MINUTE },
    passwordCheck: { points: 10, duration: 15 * MINUTE }
  },
  messages: {
    'reset-password': messageWithLink('resetPassword'),
    'password-changed': plainMessage
  },

  setUp: (context) => ({
    methods: {
      ...bindAll(context, { verifyPassword, changePassword, removePassword, requestPasswordReset, resetPassword }),
      logIn: async (input, client) => logInDirectly(context, await checkPassword(context, input, client)),
      admin: bindAll(context, { setPassword, startPasswordReset })
    } satisfies PasswordMethods & { admin: PasswordAdministration },
    description: { minPasswordLength: context.settings.passwords.minLength, usesPasswords: context.settings.passwords.areOn },
    routes: () => passwordRoutes,
    waysIn: { password: fromBody(context, checkPassword) },
    provides: {
      usesPasswords: context.settings.passwords.areOn,
      hasher: createHasher(context.settings.passwords),
      requirePassword: requirePassword.bind(undefined, context)
    },
    listWaysIn: async (_db, { hasPassword }) => hasPassword ? [{ type: 'password', name: 'password' }] : [],
    on: { claimed: dropPassword, secured: dropPassword }
  })
}
