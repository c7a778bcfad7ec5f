// Gives an access token that is valid, refreshing it once however many requests ask.
import type { Context } from '../context.js'
import { ProviderError, ProviderLoginRequiredError, ProviderUnavailableError } from '../errors.js'
import { refreshTokens } from '../flow/grants.js'
import type { Rejection } from '../flow/transport.js'
import type { Provider } from '../provider.js'
import { Recent } from '../recent.js'
import type { StoredTokens, Vault } from './vault.js'

export type FreshToken = (provider: Provider, vault: Vault) => Promise<string>

/** For this long a request that still carries the old tokens, as a session cookie can, is given the new ones. */
const SHARED_FOR_MS = 30_000
const MOST_SHARED = 10_000

export function createFreshToken (context: Pick<Context, 'connectTo' | 'timeout' | 'refreshMargin'>): FreshToken {
  const refreshes = new Recent<Promise<StoredTokens | undefined>>(MOST_SHARED)
  // Discovery and the refresh itself, and time to store the result.
  const longestMs = 2 * context.timeout + 5000

  const isDue = (provider: Provider, tokens: StoredTokens): boolean =>
    (tokens.refreshToken !== undefined || (provider.renewal !== undefined && isValid(tokens))) &&
    (tokens.expiresAt ?? Infinity) - Date.now() <= (provider.renewal?.margin ?? context.refreshMargin) * 1000

  /** `undefined` if the grant has been revoked. */
  const refresh = async (provider: Provider, vault: Vault, old: StoredTokens): Promise<StoredTokens | undefined> => {
    const current = await vault.read()
    if (current?.accessToken !== old.accessToken || current.expiresAt !== old.expiresAt) return current
    const fresh = await refreshTokens(await context.connectTo(provider.name), old).then((tokens) => ({ ...tokens, subject: old.subject }), (error) => {
      if (!['invalid_grant', ...provider.revokedErrors ?? []].includes((error as Rejection).providerError)) throw error
      return undefined
    })
    return replace(vault, old, fresh)
  }

  const refreshOnce = (provider: Provider, vault: Vault, old: StoredTokens): Promise<StoredTokens | undefined> => {
    const key = `${provider.name} ${old.subject} ${old.expiresAt} ${old.accessToken}`
    const shared = refreshes.get(key)
    if (shared !== undefined) return shared.then((fresh) => replace(vault, old, fresh))

    const work = (): Promise<StoredTokens | undefined> => refresh(provider, vault, old)
    const started = vault.lock?.(work, longestMs) ?? work()
    refreshes.set(key, started, Date.now() + 2 * longestMs)
    started.then(() => refreshes.set(key, started, Date.now() + SHARED_FOR_MS), () => refreshes.delete(key))
    return started
  }

  return async (provider, vault) => {
    let tokens = await vault.read()
    if (tokens !== undefined && isDue(provider, tokens)) {
      const old = tokens
      tokens = await refreshOnce(provider, vault, old).catch((error) => {
        // An outage costs nothing while the old token lasts.
        if ((error instanceof ProviderUnavailableError || error instanceof ProviderError) && isValid(old)) return old
        throw error
      })
    }
    if (tokens === undefined || !isValid(tokens)) throw new ProviderLoginRequiredError(provider.name)
    return tokens.accessToken
  }
}

function isValid ({ expiresAt = Infinity }: StoredTokens): boolean {
  return expiresAt > Date.now()
}

/** A login or an unlink that came in the meantime stands. */
async function replace (vault: Vault, old: StoredTokens, fresh: StoredTokens | undefined): Promise<StoredTokens | undefined> {
  const current = await vault.read()
  if (current?.accessToken !== old.accessToken || current.expiresAt !== old.expiresAt) return current
  await vault.write(fresh)
  return fresh
}
