// What this feature adds to the public types.
import type { AccountTypes } from '../../kernel/account.js'
import type { Challenge } from '../../kernel/challenges/challenge.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { LoginChoices } from '../../kernel/logins/admission.js'
import type { Grant, Login } from '../../kernel/logins/login.js'
import type { Confirmation } from './confirm.js'
import type { LinkQuery, LinkState } from './inspect-link.js'
import type { Registration } from './register.js'

declare module '../../kernel/options.js' {
  interface AccountsOptions {
    /** Seconds after which the clean-up deletes an account whose address is still unconfirmed. By default it is kept. */
    expireUnconfirmed?: number
  }

  interface Lifetimes {
    /** Links that confirm an address. Default 24 hours. */
    confirmation: number
  }

  interface Links {
    confirmEmail: string
    confirmEmailChange: string
  }
}

declare module '../../kernel/settings.js' {
  interface Settings {
    expireUnconfirmed: number | undefined
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'email-change-requested': true
  }
}

declare module '../../kernel/messages/message.js' {
  interface MessageKinds {
    'confirm-email': true
    'account-exists': true
    'sign-up-dropped': true
    'change-email': true
    'email-change-requested': true
    'email-changed': true
  }
}

declare module '../../kernel/store/tables.js' {
  interface TokenPurposes {
    'confirm-email': true
    'change-email': true
    'sign-up-ticket': true
  }
}

export interface RegistrationMethods<Types extends AccountTypes = AccountTypes> {
  /** Keep the ticket where the user registered. With the mailed link, it confirms this registration and not a stranger's. */
  register (input: Registration<Types['ownChanges']> & { signUpTicket: true }, client?: Client): Promise<{ signUpTicket: string }>
  /** Resolves the same whether or not the address is taken. */
  register (input: Registration<Types['ownChanges']>, client?: Client): Promise<void>
  resendConfirmation (input: { email: string }, client?: Client): Promise<void>
  confirmEmail (input: Confirmation<Types['ownChanges']>, client?: Client): Promise<Types['account']>
  confirmEmailAndLogIn (
    input: Confirmation<Types['ownChanges']> & LoginChoices,
    client?: Client
  ): Promise<Grant<Types['account']> | Challenge>
  changeEmail (login: Login, input: { email: string, password?: string | undefined }): Promise<void>
  confirmEmailChange (input: { token: string }, client?: Client): Promise<Types['account']>
  /** Says whether a mailed link would work, and does not use it up. */
  inspectLink (input: LinkQuery): Promise<LinkState>
}
