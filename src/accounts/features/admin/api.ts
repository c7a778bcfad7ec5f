// What this feature adds to the public types.
import type { Account, AccountStatus, AccountTypes, WayInSummary } from '../../kernel/account.js'
import type { Page } from '../../kernel/inputs/fields.js'
import type { SessionSummary } from '../../kernel/logins/list.js'
import type { CookieGrant, Grant, Login } from '../../kernel/logins/login.js'
import type { AccountKey, AccountQuery, NewAccount } from './directory.js'

declare module '../../kernel/options.js' {
  interface Lifetimes {
    /** Default 1 hour. */
    impersonation: number
    /** The link in a welcome mail. Default 3 days. */
    welcome?: number
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'roles-changed': true
    'status-changed': true
    'deleted-account': true
    'account-secured': true
    'all-sessions-revoked': true
    'impersonation-started': true
  }
}

export interface AccountAdministration<Types extends AccountTypes = AccountTypes> {
  create (input: NewAccount<Types['changes']>, by?: Login): Promise<Types['account']>
  find (key: AccountKey): Promise<Types['account'] | null>
  /** Oldest first. */
  list (query?: AccountQuery): Promise<Page<Types['account']>>
  delete (id: string, by?: Login): Promise<void>
  setRoles (id: string, roles: readonly string[], by?: Login): Promise<Types['account']>
  addRole (id: string, role: string, by?: Login): Promise<Types['account']>
  removeRole (id: string, role: string, by?: Login): Promise<Types['account']>
  /** Any status but `'normal'` ends the account's logins. */
  setStatus (id: string, status: AccountStatus, by?: Login): Promise<Types['account']>
  listSessions (id: string): Promise<SessionSummary[]>
  revokeSessions (id: string, by?: Login): Promise<void>
  /** Ends the logins of every account, that of `by` too. */
  revokeAllSessions (by?: Login): Promise<void>
  impersonate (id: string, by: Login): Promise<Grant<Types['account']>>
  listWaysIn (id: string): Promise<WayInSummary[]>
  /** The address counts as confirmed. Ends the account's logins. An unconfirmed account is claimed. */
  setEmail (id: string, email: string, by?: Login): Promise<Types['account']>
  /**
   * Removes every way in and login, and mails the owner a way back. It waits for `send`, and rejects if that fails.
   * With `email`, the account gets that address in the same step, and the mail goes there.
   */
  secure (id: string, by?: Login, options?: { email?: string | undefined }): Promise<void>
}

export interface ImpersonationMethods<User extends Account = Account> {
  stopImpersonating (login: Login): Promise<CookieGrant<User> | undefined>
}
