import type { FastifyRequest } from 'fastify'
import type { Account, FeatureTools } from '../accounts/index.js'
import { routeHasHook } from '../core/fastify/fastify-internals.js'
import { hintOnce } from '../core/mistakes.js'
import { defineStrategy, type StrategyTools } from '../core/strategies/define-strategy.js'
import type { Strategy } from '../core/strategies/strategy.js'
import { findToken } from '../jwt/token-source.js'
import { ORGANIZATION_GUARD } from '../shared/organization-guard.js'
import { hashKey, isKey } from './key-format.js'
import type { ApiKeyInfo } from './methods.js'
import type { Settings } from './options.js'
import { isLive, type Tables } from './tables.js'

const HEADER = 'x-api-key'
const LONGEST_UNNOTED_MS = 5 * 60_000

export function createStrategy (tools: FeatureTools<Tables>, settings: Settings): Strategy {
  const find = tools.prepareLookup('api_keys', 'hash',
    ['id', 'scopes', 'limit_points', 'limit_duration', 'organization_id', 'has_second_factor', 'proof', 'expires_at', 'last_used_at'])

  // Only this column is written, so a revocation that came meanwhile stays.
  async function noteUse (id: string): Promise<void> {
    const now = Date.now()
    await tools.db.updateTable('api_keys').set({ last_used_at: now }).where('id', '=', id)
      .where((row) => row.or([row('last_used_at', 'is', null), row('last_used_at', '<', now - LONGEST_UNNOTED_MS)])).execute()
  }

  async function admit (key: string, request: FastifyRequest, { accept }: StrategyTools<Account>): Promise<Account | null> {
    const found = await find(hashKey(key))
    if (found === undefined || !isLive(found.row)) return null
    const { account, row } = found
    const { id, organization_id: organizationId } = row
    if (organizationId !== null && !routeHasHook(request, ORGANIZATION_GUARD)) {
      hintOnce(settings, request, 'FPC_WARN_CONFINED_KEY',
        'An API key that is confined to an organisation was refused, since this route has no accounts.organizations.guard() hook.')
      return null
    }

    const access = { organizationId, hasSecondFactor: row.has_second_factor === 1, proof: row.proof }
    if (await tools.lacksRequiredFactor(account, access)) return null

    await tools.limits.spend('requests', id)
    if (row.limit_points !== null) await tools.limits.spend('requests', id, { points: row.limit_points, duration: row.limit_duration! })
    if (Date.now() - (row.last_used_at ?? 0) > LONGEST_UNNOTED_MS) await noteUse(id)
    const held = settings.scopesOf(account)
    const info: ApiKeyInfo = { keyId: id, scopes: row.scopes.split(' ').filter((scope) => held.includes(scope)), organizationId }
    return accept(tools.admitByKey(account, access), info)
  }

  return defineStrategy<Account>('api-key', (request, actions) => {
    const key = request.headers[HEADER] || findToken(request, undefined)
    return isKey(key) ? admit(key, request, actions) : null
  }, { challenge: 'Bearer', securityScheme: { type: 'apiKey', in: 'header', name: HEADER } })
}
