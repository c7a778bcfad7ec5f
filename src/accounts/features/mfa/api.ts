// What this feature adds to the public types.
import type { AnyRequest } from '../../../core/fastify/any-server.js'
import type { Hook } from '../../../core/fronts/hook.js'
import type { Account } from '../../kernel/account.js'
import type { AnyAnswer, Challenge, MfaMethod } from '../../kernel/challenges/challenge.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { Proven } from '../../kernel/proof/fresh-proof.js'
import type { Grant, Login } from '../../kernel/logins/login.js'
import type { SecondFactorGuardOptions } from '../../kernel/passport/second-factor-guard.js'
import type { TrustedDevice } from './devices.js'
import type { TotpSetup } from './enrolment.js'
import type { Answer } from './factors.js'
import type { MfaStatus } from './manage.js'
import type { FactorMethod, SentMethod } from './methods.js'
import type { MfaOptions } from './options.js'
import type { AnyEnrolment, Enrolment } from './required.js'

type AnyFeatureEnrolment = AnyEnrolment & { method: Exclude<MfaMethod, FactorMethod | 'backup'> }

declare module '../../kernel/options.js' {
  interface AccountsOptions {
    mfa?: Partial<MfaOptions>
  }

  interface Limits {
    codeSends: Limit
    smsPerDay: Limit
    backupCodeSets: Limit
  }
}

declare module '../../kernel/settings.js' {
  interface Settings {
    mfa: MfaOptions
  }
}

declare module '../../kernel/description.js' {
  interface Description {
    /** Seconds, or 0. */
    trustDevice: number
  }
}

declare module '../../kernel/challenges/challenge.js' {
  interface SecondFactorMethods {
    totp: true
    email: true
    sms: true
    backup: true
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'mfa-enabled': true
    'mfa-disabled': true
    'mfa-reset': true
    'device-trusted': true
    'device-revoked': true
    'backup-codes-renewed': true
  }
}

declare module '../../kernel/messages/message.js' {
  interface MessageKinds {
    'mfa-code': true
    'mfa-changed': true
  }
}

declare module '../../kernel/store/tables.js' {
  interface TokenPurposes {
    enrolment: true
    'trusted-device': true
  }
}

export interface SecondFactors<User extends Account = Account> {
  status (accountId: string): Promise<MfaStatus>
  /** The methods that could answer a step-up of the account. */
  listStepUpMethods (login: Login): Promise<MfaMethod[]>
  /** The methods that a login which awaits a required factor may add. */
  listEnrolmentMethods (input: { challenge: string }): Promise<MfaMethod[]>
  /** The methods that could count if the account added them. With `forStepUp`, in this very login. */
  listAddableMethods (login: Login, options?: { forStepUp?: boolean }): Promise<MfaMethod[]>
  setUpTotp (login: Login, input?: Proven): Promise<TotpSetup>
  setUpEmail (login: Login, input?: Proven): Promise<void>
  setUpSms (login: Login, input: Proven & { phone: string }): Promise<void>
  /** Turns on a method that this login has set up. The backup codes replace any earlier ones. */
  confirm (login: Login, input: { method: FactorMethod, code: string }): Promise<{ backupCodes: string[] }>
  disable (login: Login, input: Proven & { method: FactorMethod }): Promise<void>
  renewBackupCodes (login: Login, input?: Proven): Promise<{ backupCodes: string[] }>

  /** Waits for `send`, and rejects if it fails. */
  sendCode (input: { challenge: string, method: SentMethod }, client?: Client): Promise<void>
  /** Finishes a login without HTTP. In a handler, use the `'mfa'` strategy. */
  verify (input: Answer | AnyAnswer, client?: Client): Promise<Grant<User>>
  /** For a challenge with `enrolmentRequired`. It gives what an app or a feature's factor needs, or sends a code. */
  enrol (
    input: Enrolment & { phone?: string | undefined } | AnyFeatureEnrolment,
    client?: Client
  ): Promise<Partial<TotpSetup> & { options?: Record<string, unknown> }>
  /** Turns that method on, and finishes the login without HTTP. */
  confirmEnrolment (
    input: Enrolment & { code: string } | AnyFeatureEnrolment,
    client?: Client
  ): Promise<Grant<User> & { backupCodes: string[] }>
  listDevices (accountId: string): Promise<TrustedDevice[]>
  revokeDevice (login: Login, id: string): Promise<void>
  /** The challenge that a provider's login, a strategy with `session: true` or a step-up has left in the session. */
  pendingChallenge (request: AnyRequest): Challenge | undefined
  startStepUp (login: Login): Promise<Challenge>
  /** Gives a new login in place of this, with a recent second factor. */
  stepUp (login: Login, input: Answer | AnyAnswer): Promise<Grant<User>>
  /** A hook to follow `passport.guard()`. It refuses a login that has not given a second factor recently. */
  guard (options?: SecondFactorGuardOptions): Hook
}

export interface MfaAdministration {
  /** Turns every second factor off, and ends the account's logins. */
  resetMfa (id: string, by?: Login): Promise<void>
}
