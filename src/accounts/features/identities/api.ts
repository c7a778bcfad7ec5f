// What this feature adds to the public types.
import type { Profile } from '../../../oauth/provider.js'
import type { Proven } from '../../kernel/proof/fresh-proof.js'
import type { Login } from '../../kernel/logins/login.js'
import type { LinkedIdentity } from './link.js'

declare module '../../kernel/options.js' {
  interface NewUser {
    /** For an account that a login through a provider creates. */
    profile?: Profile
  }

  interface Limits {
    appLoginPerClient: Limit
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'identity-linked': true
    'identity-unlinked': true
  }
}

declare module '../../kernel/messages/message.js' {
  interface MessageKinds {
    'identity-linked': true
    'identity-unlinked': true
  }

  interface Message {
    /** The provider that was linked or unlinked. */
    provider?: string
  }
}

declare module '../../kernel/store/tables.js' {
  interface TokenPurposes {
    link: true
    'app-code': true
  }
}

export interface IdentityMethods {
  listIdentities (accountId: string): Promise<LinkedIdentity[]>
  /** Ends the account's other logins. Refuses to remove its last way in. */
  unlinkIdentity (login: Login, input: Proven & { provider: string }): Promise<void>
}

export interface IdentityAdministration {
  /** Ends the account's logins. */
  unlinkIdentity (id: string, provider: string, by?: Login): Promise<void>
}
