// What this feature adds to the public types.
import type { Account } from '../../kernel/account.js'
import type { Challenge } from '../../kernel/challenges/challenge.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { Proven } from '../../kernel/proof/fresh-proof.js'
import type { Grant, Login } from '../../kernel/logins/login.js'
import type { PasswordChange } from './change.js'
import type { Credentials } from './login.js'
import type { PasswordOptions, PasswordSettings } from './options.js'
import type { PasswordReset } from './reset.js'

declare module '../../kernel/options.js' {
  interface AccountsOptions {
    /** `false` turns passwords off altogether. */
    passwords?: Partial<PasswordOptions> | false
  }

  interface Lifetimes {
    /** Links that reset a password. Default 1 hour. */
    reset: number
  }

  interface Links {
    resetPassword: string
  }

  interface Limits {
    loginPerClient: Limit
    loginPerClientAndAccount: Limit
    loginPerAccount: Limit
    passwordCheck: Limit
  }
}

declare module '../../kernel/settings.js' {
  interface Settings {
    passwords: PasswordSettings
  }
}

declare module '../../kernel/description.js' {
  interface Description {
    minPasswordLength: number
    usesPasswords: boolean
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'password-changed': true
    'password-check-failed': true
    'password-reset-requested': true
    'password-reset': true
  }
}

declare module '../../kernel/messages/message.js' {
  interface MessageKinds {
    'reset-password': true
    'password-changed': true
  }
}

declare module '../../kernel/store/tables.js' {
  interface TokenPurposes {
    'reset-password': true
  }
}

export interface PasswordMethods<User extends Account = Account> {
  /** Logs in without HTTP. In a handler, use the `'password'` strategy, which sets cookies and applies policies. */
  logIn (input: Credentials, client?: Client): Promise<Grant<User> | Challenge>
  verifyPassword (login: Login, input: { password: string }): Promise<boolean>
  /** Ends every login, and gives a new one in place of this. */
  changePassword (login: Login, input: PasswordChange): Promise<Grant<User>>
  /** For an account that has another way in. Ends its other logins. */
  removePassword (login: Login, input?: Proven): Promise<void>
  /** Resolves the same whether or not the address has an account. */
  requestPasswordReset (input: { email: string }, client?: Client): Promise<void>
  resetPassword (input: PasswordReset, client?: Client): Promise<void>
}

export interface PasswordAdministration {
  setPassword (id: string, password: string, by?: Login): Promise<void>
  /** Waits for `send`, and rejects if it fails. */
  startPasswordReset (id: string, by?: Login): Promise<void>
}
