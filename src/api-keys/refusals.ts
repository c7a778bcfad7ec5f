// Why a key that is still listed does not work.
import type { Account, FeatureTools } from '../accounts/index.js'
import { isFromTenure, kListTenures, type ListTenures } from '../shared/organization-guard.js'
import type { ApiKeyRefusal } from './methods.js'
import { toAccess, type KeyRow, type Tables } from './tables.js'

/** `undefined` while organisations are switched off. */
export function findTenureLister (tools: FeatureTools<Tables>): ListTenures | undefined {
  return tools.methodsOf<{ [kListTenures]: ListTenures }>('organizations')?.[kListTenures]
}

/** In the order of the rows. */
export async function findRefusals (
  tools: FeatureTools<Tables>,
  account: Account,
  rows: readonly KeyRow[]
): Promise<(ApiKeyRefusal | undefined)[]> {
  const keys = rows.map(toAccess)
  const lacking = await tools.listLackingRequiredFactor(account, keys)
  const tenures = await findTenureLister(tools)?.(account.id)

  return keys.map((key) => {
    const isConfined = key.organizationId !== null
    if (isConfined && tenures === undefined) return 'organizations-off'
    const reached = (tenures ?? []).filter((tenure) => {
      return !isConfined || (tenure.organizationId === key.organizationId && isFromTenure(key.origin, tenure))
    })
    if (isConfined && reached.length === 0) return 'membership-ended'
    if (lacking.includes(key)) return 'account-needs-factor'
    const meetsStrict = reached.some((tenure) => tenure.requiresSecondFactor)
    if (!meetsStrict || tools.hasTwoFactors({ account, key })) return undefined
    return isConfined ? 'organization-needs-factor' : 'some-organizations-need-factor'
  })
}
