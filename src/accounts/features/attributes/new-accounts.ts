// The attributes that an account begins with. Without the `attributes` option, any that are given are ignored.
import { isDeepStrictEqual } from 'node:util'
import type { Attributes } from '../../kernel/account.js'
import type { Source } from '../../kernel/activity/events.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { updateAccount } from '../../kernel/store/accounts.js'
import type { AccountRow, Db } from '../../kernel/store/tables.js'
import { checkChanges } from './check.js'
import { listAskable, type AttributeRules } from './rules.js'
import { flatten, formatStored, merge, parseStored, replaceUnproved } from './stored.js'

/** Checks a registration's attributes. `undefined` if it has none, and needs none. */
export function checkRegistered ({ settings: { attributes: rules } }: Context, input: unknown): Attributes | undefined {
  if (rules === undefined) return undefined
  const changes = checkChanges(rules, input === undefined ? {} : input, { isTrusted: false, current: rules.defaults, mustComplete: true })
  return input === undefined ? undefined : changes
}

/** The column of an account that a user registers. */
export function storeRegistered ({ settings }: Context, registered: Attributes | undefined): string | null {
  return formatStored({ values: settings.attributes?.defaults ?? {}, unproved: registered })
}

/** The column of an account that an administrator or the application makes, who may leave out all attributes but not some. */
export function storeCreated ({ settings: { attributes: rules } }: Context, input: unknown): string | null {
  if (rules === undefined) return null
  const changes = input === undefined ? {} : checkChanges(rules, input, { isTrusted: true, current: rules.defaults, mustComplete: true })
  return formatStored({ values: merge(rules.defaults, changes) })
}

/** For someone who registers again with the account's password. The caller holds the lock. */
export async function replaceRegistered (db: Db, account: AccountRow, registered: Attributes, source: Source): Promise<void> {
  const attributes = replaceUnproved(account.attributes, registered)
  const [before, after] = [flatten(parseStored(account.attributes)), flatten(parseStored(attributes))]
  const names = Object.keys({ ...before, ...after }).filter((name) => !isDeepStrictEqual(before[name], after[name]))
  if (names.length === 0) return
  await record(db, account.id, 'attributes-changed', source, { names })
  await updateAccount(db, account.id, { attributes })
}

/** The column of an account that signs up without a form, and so is asked for the required attributes later. */
export function markMissing (rules: AttributeRules | undefined, text: string | null): string | null {
  return rules === undefined ? text : formatStored({ ...parseStored(text), due: listAskable(rules) })
}
