// What this feature adds to the public types.

/** Values can be spelled as exports spell them, so most are `unknown`. `null` and `''` count as empty. See docs/importing.md. */
export interface ImportRow {
  userId?: unknown
  email?: unknown
  /** If the field is left out, the caller vouches for the address. If it is there and empty, the address is not confirmed. */
  emailVerified?: unknown
  passwordHash?: unknown
  passwordFormat?: unknown
  roles?: unknown
  status?: unknown
  attributes?: unknown
  /** A list of `{ provider, id }`. */
  identities?: unknown
  totpSecret?: unknown
  /** Whether a code by e-mail is a second factor of the account. */
  emailCodes?: unknown
  createdAt?: unknown
}

export interface ImportFailure {
  /** The row's place among the rows, from 0. */
  index: number
  code: string
  message: string
}

export interface ImportResult {
  created: number
  /** The rows whose accounts were there already, as after an earlier run. */
  skipped: number
  failed: ImportFailure[]
  /** The rows that did not fail, but lack a way to log in. Absent if there are none. */
  warnings?: { index: number, message: string }[]
}

export interface ImportOptions {
  /** Checks every row, and writes nothing. */
  dryRun?: boolean | undefined
  /** Called after each batch, and awaited. */
  onProgress?: ((progress: { read: number, created: number, skipped: number, failed: number }) => unknown) | undefined
  /** The rows in one transaction, up to 2,000. Default 500. */
  batchSize?: number | undefined
}

export interface ImportAdministration {
  /** Adds accounts from another system, and mails nobody. It can be run again, and a bad row fails alone. */
  import (rows: Iterable<ImportRow> | AsyncIterable<ImportRow>, options?: ImportOptions): Promise<ImportResult>
}
