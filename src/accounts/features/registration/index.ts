import { toAccount } from '../../kernel/account.js'
import { bindAll, type Declaration } from '../../kernel/declaration.js'
import { logInDirectly } from '../../kernel/logins/pipeline.js'
import { messageWithLink, plainMessage } from '../../kernel/messages/write.js'
import { checkWhole, DAY } from '../../kernel/option-checks.js'
import { fromBody } from '../../kernel/passport/ways-in.js'
import { noteUsedLinks } from '../../kernel/secrets/used-links.js'
import { listTokenRows } from '../../kernel/store/tokens.js'
import type { RegistrationMethods } from './api.js'
import { changeEmail, confirmEmailChange } from './change-email.js'
import { checkConfirmation, confirmAddress, type Confirmation } from './confirm.js'
import { deleteUnconfirmed } from './expiry.js'
import { inspectLink } from './inspect-link.js'
import { register, resendConfirmation } from './register.js'
import { registrationRoutes } from './routes.js'
import { findSignUp } from './tickets.js'

export const registration: Declaration = {
  name: 'registration',
  optionNames: ['expireUnconfirmed'],
  readOptions ({ expireUnconfirmed }) {
    if (expireUnconfirmed !== undefined) checkWhole('expireUnconfirmed', expireUnconfirmed, 1, 3650 * DAY)
    return { expireUnconfirmed }
  },
  lifetimes: { confirmation: DAY },
  links: { confirmEmail: '/confirm-email', confirmEmailChange: '/confirm-email-change' },
  messages: {
    'confirm-email': messageWithLink('confirmEmail'),
    'account-exists': plainMessage,
    'sign-up-dropped': plainMessage,
    'change-email': messageWithLink('confirmEmailChange'),
    'email-change-requested': plainMessage,
    'email-changed': plainMessage
  },

  setUp: (context) => ({
    methods: {
      ...bindAll(context, { resendConfirmation, changeEmail, confirmEmailChange, inspectLink }),
      register: register.bind(undefined, context) as RegistrationMethods['register'],
      confirmEmail: async (input, client) => toAccount(context, await confirmAddress(context, input, client)),
      confirmEmailAndLogIn: async (input, client) => logInDirectly(context, await checkConfirmation(context, input, client))
    } satisfies RegistrationMethods,
    routes: () => registrationRoutes,
    provides: { findSignUp },
    waysIn: {
      'confirm-email': fromBody(context, (_context, body, request) => {
        return checkConfirmation(context, (context.provided.attributes?.readBody(request) ?? body) as Confirmation, request)
      })
    },
    // One of the ended logins may have asked for the change of address.
    endsWithLogins: ['change-email'],
    on: {
      // However the address was proved, its links now say that it is confirmed.
      claimed: async (db, { id }) => noteUsedLinks(db, await listTokenRows(db, id, ['confirm-email'], Date.now()))
    },
    async exportData (db, { id }) {
      const [change] = await listTokenRows(db, id, ['change-email'], Date.now())
      return { requestedEmail: change?.data ?? null }
    },
    async cleanUp (): Promise<Record<string, number>> {
      const { expireUnconfirmed } = context.settings
      return expireUnconfirmed === undefined ? {} : { accounts: await deleteUnconfirmed(context, Date.now() - expireUnconfirmed * 1000) }
    }
  })
}
