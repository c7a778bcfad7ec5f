import { defineFeature, type FeatureTools } from '../accounts/index.js'
import { fillIn } from '../shared/texts.js'
import { mails } from '../texts/en/mails.js'
import { createAttempts, type EmailLoginMethods } from './attempts.js'
import { readOptions, type EmailLoginOptions } from './options.js'
import { createPages } from './pages.js'
import { createRoutes } from './routes.js'
import { dropAttempts, migrations, tables, type Tables } from './tables.js'
import { createWayIn } from './way-in.js'

export type { EmailLoginMethods, EmailLoginOptions }

declare module '../accounts/index.js' {
  interface MessageKinds {
    'email-login': true
  }

  interface Links {
    /** With `emailLogin()`. */
    emailLogin?: string
  }
}

/** Logs in by a mailed link or code. */
export function emailLogin (options: EmailLoginOptions = {}) {
  const settings = readOptions(options)
  return defineFeature({
    name: 'emailLogin',
    tables,
    migrations,
    limits: {
      codeGuesses: { points: 10, duration: 900 },
      codeGuessesPerDay: { points: 50, duration: 86_400 },
      assuredMail: { points: 1, duration: settings.lifetime }
    },
    links: { emailLogin: '/email-login/verify' },
    messages: {
      'email-login' ({ appName, links }) {
        const text = (part: 'subject' | 'lead' | 'closing'): string => fillIn(mails[`mail.email-login.${part}`], { appName })
        return { subject: text('subject'), lead: text('lead'), closing: text('closing'), path: links.emailLogin! }
      }
    },

    setUp (tools: FeatureTools<Tables>) {
      const methods = createAttempts(tools, settings)
      return {
        methods,
        routes: createRoutes(methods),
        waysIn: { 'email-login': createWayIn(tools, settings) },
        listWaysIn: async (_db, { email }) => email === null ? [] : [{ type: 'credential', name: 'email-login', usesMailbox: true }],
        on: { 'address-changed': dropAttempts, 'password-reset': dropAttempts, secured: dropAttempts, deleted: dropAttempts },
        pages: createPages(methods, tools, settings)
      }
    }
  })
}
