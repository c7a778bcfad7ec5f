import type { Kysely } from 'kysely'
import type { Account } from '../account.js'
import type { Tables } from '../store/tables.js'

/** The methods of second factor. Each feature adds its own. */
export interface SecondFactorMethods {}

export type MfaMethod = keyof SecondFactorMethods

/** A first factor was right. There is no login until one of `methods` answers the challenge. */
export interface Challenge {
  mfaRequired: true
  challenge: string
  methods: MfaMethod[]
  /** The account must have a second factor and has none. `methods` is empty, and the login goes on by adding one. */
  enrolmentRequired?: true
  /** The login waits for another step than a second factor, such as `'attributes'`. `methods` is empty. */
  step?: string
}

/** It holds the fields that its method asks for. */
export interface AnyAnswer {
  challenge: string
  method: MfaMethod
  [field: string]: unknown
}

export interface Attempt<Schema, Given> {
  db: Kysely<Schema>
  accountId: string
  answer: Given
  /** The same for every answer to one challenge, and no secret. */
  challengeId: string
  /** What `updateChallenge` has kept for this method. */
  kept: unknown
}

/** How a login that waits for a required second factor adds a feature's, through `mfaEnrol` and `mfaEnrolConfirm`. */
export interface FactorEnrolment<Schema = Tables> {
  /** The JSON Schema of each field that `mfaEnrolConfirm` takes for it. */
  fields: Record<string, object>
  /** The routes by which an open login adds it. It is not offered if one is off or has a `before` hook. */
  follows?: readonly string[]
  /** `options` goes to the client, and `kept`, which is JSON, stays with the challenge. */
  begin? (account: Account): Promise<{ options: Record<string, unknown>, kept?: unknown }>
  /** Throws to refuse the input. It must change nothing, and runs outside a transaction. */
  check (input: Record<string, unknown>, enrolling: { account: Account, kept: unknown }): Promise<{
    /** Its `subject` in `listWaysIn`, where an account can have several. */
    credentialId?: string
    /** Turns the factor on, in the transaction that makes the login. */
    add: (db: Kysely<Schema>) => Promise<unknown>
  }>
}

/** One method of answering a challenge. The kernel limits the guesses, records each, and ends the challenge. */
export interface SecondFactor<Schema = Tables, Given = any> {
  method: string
  /** For mails, such as `'an authenticator app'`. */
  label: string
  /** Whether its answer comes by mail, and so adds nothing to a login that came by mail. */
  usesMailbox?: boolean
  /** The JSON Schema of each field of an answer. */
  fields: Record<string, object>
  /** Takes the answer out of the input. Throws if it is malformed, which costs no guess. */
  read (input: Record<string, unknown>): Given
  /** For slow work such as hashing, which must not hold the account's lock. `verify` gets the result as its answer. */
  prepare? (answer: Given, accountId: string): Promise<Given>
  /** Runs under the account's lock. `'fresh-proof'` is a right answer that stands in for the password too. */
  verify (attempt: Attempt<Schema, Given>): Promise<boolean | 'fresh-proof'>
  /** Uses a right answer up, in the transaction that makes the login. `false` if it has been used meanwhile. */
  spend? (attempt: Attempt<Schema, Given>): Promise<boolean>
  /** Which credential gave a right answer, where an account can have several. `id` is its `subject` in `listWaysIn`. */
  credentialOf? (answer: Given): { id: string, isUserVerified?: boolean }
  /** For a method that can answer a challenge but is no reason to ask for one, as with backup codes. */
  isOffered? (db: Kysely<Schema>, accountId: string): Promise<boolean>
  enrolment?: FactorEnrolment<Schema>
}

export const CHALLENGE_LIFETIME_MS = 10 * 60_000
