// Makes, lists and revokes keys.
import { randomUUID } from 'node:crypto'
import { refusals, type Account, type FeatureTools, type Login } from '../accounts/index.js'
import { nameTenure } from '../shared/organization-guard.js'
import { TooManyKeysError } from './errors.js'
import { hashKey, isKey, makeKey } from './key-format.js'
import type { ApiKey, ApiKeyMethods, NewApiKey } from './methods.js'
import type { Settings } from './options.js'
import { findRefusals, findTenureLister } from './refusals.js'
import { listLiveRows, type Db, type KeyRow, type Tables } from './tables.js'

type Columns = Pick<KeyRow,
  'name' | 'scopes' | 'limit_points' | 'limit_duration' | 'organization_id' | 'membership_id' | 'expires_at'>

export const LONGEST_NAME = 100
const MOST_KEYS = 100
const DAY = 86_400

function readWhole (field: string, value: unknown, most: number): number {
  const isInRange = typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most
  if (!isInRange) throw refusals.invalidInput(field, `a whole number from 1 to ${most}`)
  return value
}

function toApiKey (row: KeyRow): ApiKey {
  const toDate = (time: number | null): Date | null => time === null ? null : new Date(time)
  return {
    id: row.id,
    name: row.name,
    start: row.start,
    scopes: row.scopes.split(' ').filter(Boolean),
    rateLimit: row.limit_points === null ? null : { points: row.limit_points, duration: row.limit_duration! },
    organizationId: row.organization_id,
    createdAt: new Date(row.created_at),
    expiresAt: toDate(row.expires_at),
    lastUsedAt: toDate(row.last_used_at)
  }
}

export function createManagement (tools: FeatureTools<Tables>, settings: Settings): ApiKeyMethods {
  async function readInput (account: Account, input: NewApiKey): Promise<Columns> {
    const { name, scopes, expiresIn = null, rateLimit = null, organizationId = null } = input
    const held = settings.scopesOf(account)
    if (!Array.isArray(scopes) || !scopes.every((scope) => held.includes(scope))) {
      throw refusals.invalidInput('scopes', `a list of scopes that the account has: ${held.join(', ') || 'it has none'}`)
    }
    const [tenure] = organizationId === null ? [] : await findTenureLister(tools)?.(account.id, organizationId) ?? []
    if (organizationId !== null && tenure === undefined) throw refusals.notFound('organisation')
    return {
      name: tools.readName('name', name, LONGEST_NAME),
      scopes: held.filter((scope) => scopes.includes(scope)).join(' '),
      limit_points: rateLimit === null ? null : readWhole('rateLimit.points', rateLimit.points, 1e9),
      limit_duration: rateLimit === null ? null : readWhole('rateLimit.duration', rateLimit.duration, 31 * DAY),
      organization_id: organizationId,
      membership_id: tenure === undefined ? null : nameTenure(tenure),
      expires_at: expiresIn === null ? null : Date.now() + readWhole('expiresIn', expiresIn, 3650 * DAY) * 1000
    }
  }

  async function insert (db: Db, accountId: string, columns: Columns, by: Login | 'application'): Promise<ApiKey & { key: string }> {
    if ((await listLiveRows(db, accountId)).length >= MOST_KEYS) throw new TooManyKeysError(MOST_KEYS)
    const { key, start } = makeKey(settings.prefix)
    const { proof, hasSecondFactor } = await tools.proofForKey(db, by)
    const row: KeyRow = {
      ...columns,
      id: randomUUID(),
      account_id: accountId,
      hash: hashKey(key),
      start,
      has_second_factor: Number(hasSecondFactor),
      proof,
      created_at: Date.now(),
      last_used_at: null
    }
    await db.insertInto('api_keys').values(row).execute()
    return { ...toApiKey(row), key }
  }

  const findOwn = async (db: Db, accountId: string, id: string): Promise<KeyRow | undefined> =>
    (await listLiveRows(db, accountId)).find((row) => row.id === id)

  return {
    async create (login, input) {
      const columns = await readInput(login.account, input)
      const proof = await tools.proveIdentity(login, input, { changesWaysIn: false })
      // Such a key would be refused at its first use.
      const access = { organizationId: null, ...await tools.proofForKey(tools.db, login) }
      if (await tools.lacksRequiredFactor(proof.account, access)) throw refusals.secondFactorRequired()
      return tools.limits.count([['creations', proof.account.id]], () => {
        return tools.changeWaysIn(proof, (db, { id }) => insert(db, id, columns, login))
      })
    },

    async createFor (accountId, input) {
      const account = await tools.findAccount({ id: accountId })
      if (account === null) throw refusals.notFound('account')
      const columns = await readInput(account, input)
      return tools.changeWaysIn({ byApplication: accountId }, (db) => insert(db, accountId, columns, 'application'))
    },

    async list (accountId) {
      const rows = await listLiveRows(tools.db, accountId)
      const account = rows.length === 0 ? null : await tools.findAccount({ id: accountId })
      if (account === null) return []
      const reasons = await findRefusals(tools, account, rows)
      return rows.map((row, index) => ({ ...toApiKey(row), ...reasons[index] && { refusal: reasons[index] } }))
    },

    // With no proof, so that nothing stands between an owner and a key that has leaked.
    revoke: (login, id) => tools.changeWaysIn({ provenEarlier: login }, async (db, account) => {
      if (await findOwn(db, account.id, id) === undefined) throw refusals.notFound('API key')
      await db.deleteFrom('api_keys').where('id', '=', id).execute()
    }),

    async revokeFor (which) {
      const row = 'key' in which
        ? isKey(which.key) && await tools.db.selectFrom('api_keys').selectAll().where('hash', '=', hashKey(which.key)).executeTakeFirst()
        : await findOwn(tools.db, which.accountId, which.id)
      if (!row) return false
      await tools.changeWaysIn({ byApplication: row.account_id }, (db) => db.deleteFrom('api_keys').where('id', '=', row.id).execute())
      return true
    }
  }
}
