// What this feature adds to the public types.
import type { Account } from '../../kernel/account.js'
import type { Challenge } from '../../kernel/challenges/challenge.js'
import type { Client } from '../../kernel/inputs/client.js'
import '../../kernel/lifecycle/way-back.js'
import type { LoginChoices } from '../../kernel/logins/admission.js'
import type { Grant, Login } from '../../kernel/logins/login.js'

declare module '../../kernel/options.js' {
  interface Links {
    /** With `passwords: false`. */
    recoverAccount?: string
  }
}

export interface RecoveryMethods<User extends Account = Account> {
  /** Logs in by a recovery link, without HTTP. A second factor is still asked for. */
  recoverAccount (input: { token: string } & LoginChoices, client?: Client): Promise<Grant<User> | Challenge>
  /** The address that a recovery link logs in, or `null` if it no longer works. It changes nothing. */
  inspectRecoveryLink (input: { token: string }): Promise<{ email: string } | null>
}

export interface RecoveryAdministration {
  /** Mails a link that logs in once or, while passwords are on, one that resets the password. Waits for `send`. */
  startRecovery (id: string, by?: Login): Promise<void>
}
