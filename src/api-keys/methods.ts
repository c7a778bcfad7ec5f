import type { Limit, Login, Proven } from '../accounts/index.js'

export interface NewApiKey {
  name: string
  scopes: readonly string[]
  /** In seconds. Default: it never expires. */
  expiresIn?: number | null | undefined
  /** How many requests the key may make in `duration` seconds. */
  rateLimit?: Limit | null | undefined
  /** Confines the key to one of the account's organisations. */
  organizationId?: string | null | undefined
}

/** With `'some-organizations-need-factor'` the key still works elsewhere. Later releases may add reasons. */
export type ApiKeyRefusal =
  | 'account-needs-factor'
  | 'organization-needs-factor'
  | 'some-organizations-need-factor'
  | 'membership-ended'
  | 'organizations-off'

export interface ApiKey {
  id: string
  name: string
  /** The key's first characters. */
  start: string
  scopes: string[]
  rateLimit: Limit | null
  organizationId: string | null
  createdAt: Date
  expiresAt: Date | null
  /** It is noted every few minutes. */
  lastUsedAt: Date | null
  /** Only in a list, and only for a key that is refused. */
  refusal?: ApiKeyRefusal
}

/** What `request.authInfo` is for a request that a key has admitted. */
export interface ApiKeyInfo {
  keyId: string
  /** The key's scopes that its owner still has. */
  scopes: string[]
  organizationId: string | null
}

export interface ApiKeyMethods {
  /** Takes fresh proof. The `key` is given this once. */
  create (login: Login, input: NewApiKey & Proven): Promise<ApiKey & { key: string }>
  /** The same for the application, with no proof. */
  createFor (accountId: string, input: NewApiKey): Promise<ApiKey & { key: string }>
  /** Those that have not expired, oldest first. */
  list (accountId: string): Promise<ApiKey[]>
  revoke (login: Login, id: string): Promise<void>
  /** For the application, as when a secret scanner reports a key. `false` if there is no such key. */
  revokeFor (which: { accountId: string, id: string } | { key: string }): Promise<boolean>
}
