import type { FastifyRequest } from 'fastify'
import type { Account, FeatureTools } from '../accounts/index.js'
import { watchForHook } from '../core/fastify/named-hooks.js'
import { hintOnce } from '../core/mistakes.js'
import { defineStrategy, type StrategyTools } from '../core/strategies/define-strategy.js'
import type { Strategy } from '../core/strategies/strategy.js'
import { findToken } from '../jwt/token-source.js'
import { ORGANIZATION_GUARD } from '../shared/organization-guard.js'
import { hashKey, isKey } from './key-format.js'
import type { ApiKeyInfo } from './methods.js'
import type { Settings } from './options.js'
import { ACCESS_COLUMNS, isLive, toAccess, type KeyRow, type Tables } from './tables.js'

const HEADER = 'x-api-key'
const LONGEST_UNNOTED_MS = 5 * 60_000

type Counted = Pick<KeyRow, 'id' | 'limit_points' | 'limit_duration' | 'last_used_at'>

const isNoteDue = (row: Counted): boolean => Date.now() - (row.last_used_at ?? 0) > LONGEST_UNNOTED_MS

export function createStrategy (tools: FeatureTools<Tables>, settings: Settings): Strategy {
  const find = tools.prepareLookup('api_keys', 'hash',
    ['id', 'scopes', 'limit_points', 'limit_duration', 'expires_at', 'last_used_at', ...ACCESS_COLUMNS])
  const isEveryKeyLimited = tools.limits.isOn('requests')
  const hasOrganizationGuard = watchForHook(ORGANIZATION_GUARD)
  /** By request, the key that has been counted, since several guards may each run the strategy. */
  const counted = new WeakMap<object, { id: string, counting: Promise<void> }>()

  // Only this column is written, so a revocation that came meanwhile stays.
  async function noteUse (id: string): Promise<void> {
    const now = Date.now()
    await tools.db.updateTable('api_keys').set({ last_used_at: now }).where('id', '=', id)
      .where((row) => row.or([row('last_used_at', 'is', null), row('last_used_at', '<', now - LONGEST_UNNOTED_MS)])).execute()
  }

  function countOnce ({ raw }: FastifyRequest, row: Counted): Promise<void> {
    const { id, limit_points: points, limit_duration: duration } = row
    const earlier = counted.get(raw)
    if (earlier?.id === id) return earlier.counting
    const own = points === null ? [] : [['requests', id, { points, duration: duration! }] as const]
    const counting = tools.limits.count([...own, ['requests', id]], async () => {
      if (isNoteDue(row)) await noteUse(id)
    })
    counted.set(raw, { id, counting })
    // A connection that lasts may ask again later.
    counting.catch(() => counted.delete(raw))
    return counting
  }

  async function admit (key: string, request: FastifyRequest, { accept }: StrategyTools<Account>): Promise<Account | null> {
    const found = await find(hashKey(key))
    if (found === undefined || !isLive(found.row)) return null
    const { account, row } = found
    const { id, organization_id: organizationId } = row
    if (organizationId !== null && !hasOrganizationGuard(request)) {
      hintOnce(settings, request, 'FPC_WARN_CONFINED_KEY',
        'An API key that is confined to an organisation was refused, since this route has no accounts.organizations.guard() hook.')
      return null
    }

    const access = toAccess(row)
    if (await tools.lacksRequiredFactor(account, access)) {
      hintOnce(settings, request, 'FPC_WARN_KEY_NEEDS_FACTOR',
        'An API key was refused, since mfa.required applies to its owner and it was made without a second factor. ' +
        'Its owner must log in with one, and make a new key.')
      return null
    }

    if (isEveryKeyLimited || row.limit_points !== null) await countOnce(request, row)
    else if (isNoteDue(row)) await noteUse(id)
    const held = settings.scopesOf(account)
    const info: ApiKeyInfo = { keyId: id, scopes: row.scopes.split(' ').filter((scope) => held.includes(scope)), organizationId }
    return accept(tools.admitByKey(account, access), info)
  }

  return defineStrategy<Account>('api-key', (request, actions) => {
    const key = request.headers[HEADER] || findToken(request, undefined)
    return isKey(key) ? admit(key, request, actions) : null
  }, { challenge: 'Bearer', securityScheme: { type: 'apiKey', in: 'header', name: HEADER }, hasCredentials })
}

/** A Bearer token with a dot is a JWT, and so another strategy's. Any other may be a mistyped key. */
function hasCredentials (request: FastifyRequest): boolean {
  return Boolean(request.headers[HEADER]) || findToken(request, undefined)?.includes('.') === false
}
