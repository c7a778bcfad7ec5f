import type { Account } from '../account.js'
import type { Loss } from '../attached-pages.js'
import type { Client } from '../inputs/client.js'
import { checkChoice, isTicked } from '../inputs/fields.js'
import type { Proof } from '../proof/record.js'
import type { AccountRow, Db } from '../store/tables.js'
import { MODES, type Mode } from './login.js'
import type { Upstream } from './upstream.js'

/** What kind of login the user asks for. */
export interface LoginChoices {
  /** Default `'cookie'`. */
  mode?: Mode | undefined
  /** Whether a cookie login outlives its session. */
  remember?: boolean | undefined
}

export interface Choices {
  mode: Mode
  remember: boolean
}

/** What a login keeps from one step to the next. */
export interface PendingLogin extends Choices {
  /** The way in that began it. */
  method: string
  proof: Proof
  upstream?: Upstream | undefined
}

/** What a reply hands over beside the login, and cannot be read again later. */
export interface Handout {
  backupCodes?: string[]
  /** For a client with tokens. A browser gets the `cookie`. */
  deviceToken?: string
  cookie?: { name: string, value: string, maxAge: number }
}

/** What a way in gives the pipeline: a credential that has checked out. Nothing has been spent or changed yet. */
export interface Candidate extends PendingLogin {
  /** The row that the credential was checked against. */
  account: AccountRow
  client: Client | undefined
  /** What policies are told beside the user. */
  info?: object | undefined
  /**
   * Uses the credential up and makes the changes that it brings, in the transaction that makes the login or its
   * next step. It throws if another request has been quicker. It gives the account if it has changed that.
   */
  spend?: ((db: Db, account: AccountRow) => Promise<AccountRow | void>) | undefined
  /** How `spend` will change the account. The account is judged as it will be. */
  changes?: Partial<AccountRow> | undefined
  /** Whether `spend` claims an unconfirmed account, which drops what others have set up. */
  claims?: boolean | undefined
  /** What that claim has dropped of a sign-up. */
  findLoss?: (() => Loss | undefined) | undefined
  /** Other accounts that `spend` changes. */
  alsoLocked?: readonly string[] | undefined
  handout?: Handout | undefined
  /** Puts a refusal for the account's state into the words of this way in. */
  describeRefusal?: ((error: Error) => Error) | undefined
  /** Runs after the commit, and must not fail. */
  afterwards?: (() => void) | undefined
}

/** A candidate that has passed the whole pipeline and is spent. The application may still turn it into a login. */
export interface Admission extends PendingLogin {
  account: AccountRow
  client: Client | undefined
  user: Account
}

export function readChoices ({ mode = 'cookie', remember }: LoginChoices): Choices {
  return { mode: checkChoice('mode', mode, MODES), remember: isTicked(remember) }
}
