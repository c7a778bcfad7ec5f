// Fills attributes from a provider's profile. The user cannot mend a profile here, so nothing in one fails a login.
import { isDeepStrictEqual } from 'node:util'
import { errorTypeOf } from '../../../core/engine/result.js'
import type { Profile } from '../../../oauth/provider.js'
import type { Attributes } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { inspectChanges } from './check.js'
import { describeFindings } from './errors.js'
import { formatStored, listShown, parseStored } from './stored.js'
import { isPlainObject } from './values.js'

const code = 'FPC_WARN_PROFILE_ATTRIBUTES'

/** It runs the application's code, so never call it inside a transaction. */
export async function readProfile (context: Context, profile: Profile): Promise<Attributes> {
  const { provider } = profile
  try {
    const offered = await context.settings.attributesFromProfile?.(profile) ?? {}
    if (isPlainObject(offered)) return offered
    context.warn({ code, provider }, 'attributesFromProfile() must return an object, and so filled no attributes.')
  } catch (error) {
    context.warn({ code, provider, errorType: errorTypeOf(error) }, 'attributesFromProfile() threw, and so filled no attributes.')
  }
  return {}
}

/** The column with those of the offered values that fit. They take the place of defaults, and of nothing else. */
export function fillFromProfile (context: Context, text: string | null, offered: Attributes): string | null {
  const rules = context.settings.attributes
  if (rules === undefined) return text
  const { values, due } = parseStored(text)
  for (const [name, value] of Object.entries(offered)) {
    const isSet = Object.hasOwn(values, name) && !isDeepStrictEqual(values[name], rules.defaults[name])
    if (isSet || value === undefined || value === null) continue
    const { changes, findings } = inspectChanges(rules, { [name]: value }, { isTrusted: true, current: listShown(rules, { values }) })
    if (findings.length === 0) Object.assign(values, changes)
    else context.warn({ code, attribute: name }, `A value from attributesFromProfile() was left out: ${describeFindings(findings)}.`)
  }
  return formatStored({ values, due })
}
