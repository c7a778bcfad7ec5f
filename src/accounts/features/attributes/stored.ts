// The JSON in an account's `attributes` column.
import type { Attributes } from '../../kernel/account.js'
import type { AttributeRules } from './rules.js'
import { hasDeclaredType } from './values.js'

export interface Stored {
  values: Attributes
  /** What the holder of an unconfirmed account wrote, who may be a stranger. It lies over `values`, and `null` hides one. */
  unproved?: Attributes
  /** Those that a sign-up left out, or that a claim dropped. A login asks for the required ones among them. */
  due?: string[] | undefined
}

export function parseStored (text: string | null): Stored {
  return text === null ? { values: {} } : JSON.parse(text)
}

export function formatStored ({ values, unproved = {}, due = [] }: Stored): string | null {
  const hasUnproved = Object.keys(unproved).length > 0
  const stillDue = [...new Set(due)].filter((name) => values[name] === undefined)
  const rest = { ...hasUnproved && { unproved }, ...stillDue.length > 0 && { due: stillDue } }
  return Object.keys({ ...values, ...rest }).length > 0 ? JSON.stringify({ values, ...rest }) : null
}

export function merge (values: Attributes, changes: Attributes = {}): Attributes {
  return Object.fromEntries(Object.entries({ ...values, ...changes }).filter(([, value]) => value !== null))
}

export function flatten ({ values, unproved }: Stored): Attributes {
  return merge(values, unproved)
}

/** A value that the schema no longer declares, or now gives another type, stays stored and is not shown. */
export function listShown ({ declared }: AttributeRules, stored: Stored): Attributes {
  const values = flatten(stored)
  const shown: Attributes = {}
  for (const [name, attribute] of declared) {
    if (values[name] !== undefined && hasDeclaredType(attribute, values[name])) shown[name] = values[name]
  }
  return shown
}

/** The column without what the holder of an unconfirmed account wrote, or with another registration's in its place. */
export function replaceUnproved (text: string | null, unproved: Attributes = {}): string | null {
  const { values, unproved: dropped = {}, due = [] } = parseStored(text)
  return formatStored({ values, unproved, due: [...due, ...Object.keys(dropped)] })
}

export function hasUnproved (text: string | null): boolean {
  return parseStored(text).unproved !== undefined
}

/** The column once its holder has turned out to be the owner. */
export function settle (text: string | null): string | null {
  const stored = parseStored(text)
  return formatStored({ values: flatten(stored), due: stored.due })
}
