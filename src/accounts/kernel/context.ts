import type { Cipher } from '../../shared/secrets.js'
import type { Account } from './account.js'
import type { Answers } from './answers.js'
import type { SecondFactor } from './challenges/challenge.js'
import type { Limiter } from './limits/limiter.js'
import type { LoginStep } from './logins/step.js'
import type { WriteMessage } from './messages/write.js'
import type { Provided } from './provided.js'
import type { Settings } from './settings.js'
import type { StoredFeature } from './store/feature-tables.js'
import type { FindLogin } from './store/sessions.js'
import type { Store } from './store/store.js'
import type { TokenPurpose } from './store/tables.js'

export interface ActiveFeature extends Answers, StoredFeature {
  /** Added to `accounts`. Where two features give an object of one name, such as `admin`, it has the members of both. */
  methods?: object
  /** The scopes that a guard finds on every login of this account. */
  loginScopes?: (account: Account) => readonly string[]
  /** For work that needs transactions of its own. Gives the number of deleted rows by table. */
  cleanUp?: () => Promise<Record<string, number>>
  /** Whether the account's second factors are its confirmed owner's. Showing the mailbox must not get anyone past those. */
  survivesClaim?: (accountId: string) => boolean
  /** Its tokens that belong to no login, and yet end when all do. */
  endsWithLogins?: readonly TokenPurpose[]
  /** Its tokens whose `data` holds a record of proof, and which end with any credential in that. */
  provenTokens?: readonly TokenPurpose[]
  steps?: readonly LoginStep[]
  /** The names of an opt-in feature's ways in. */
  wayInNames?: readonly string[]
  /** What it adds to `accounts.describe()`. */
  description?: object
  /** For the ready-made pages. The kernel only passes it on. */
  pages?: object | undefined
}

/** What every service function works with. It holds connections and keys, and no state that another node would need. */
export interface Context extends Store {
  readonly settings: Settings
  readonly features: readonly ActiveFeature[]
  readonly provided: Provided
  readonly secondFactors: ReadonlyMap<string, SecondFactor>
  /** Whom the guards that have been made can ask for a second factor. */
  readonly guardedAccounts: Set<(account: Account) => boolean>
  readonly wordings: Readonly<Record<string, WriteMessage>>
  readonly limiter: Limiter
  readonly cipher: Cipher
  /** One key for each secret, the current one first, and no key for two purposes. */
  readonly keysFor: (purpose: string) => readonly Buffer[]
  readonly findLoginBy: Record<'id' | 'secret', FindLogin>
  /** Messages on their way, which closing waits for. */
  readonly deliveries: Set<Promise<unknown>>
  /** Reports a failure that no caller is waiting for. The plugin points it at Fastify's logger. */
  warn: (details: Record<string, string>, message: string) => void
}
