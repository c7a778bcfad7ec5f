// A CSV file has only text, and SQLite has no booleans. This reads each attribute as the type that its schema gives it.
import type { Context } from '../../kernel/context.js'
import { InvalidInputError } from '../../kernel/errors.js'
import { storeCreated } from '../attributes/new-accounts.js'
import { hasDeclaredType, inspectValue, isPlainObject, type Attribute } from '../attributes/values.js'
import { isEmpty, parseFlag, readJson, readList } from './values.js'

/** Gives the account's column. */
export function readAttributes (context: Context, given: unknown): string | null {
  const rules = context.settings.attributes
  const attributes = isEmpty(given) ? undefined : readJson('attributes', given)
  if (rules === undefined && attributes !== undefined && JSON.stringify(attributes) !== '{}') {
    throw new InvalidInputError('attributes', 'left out, since createAccounts() has no "attributes" option')
  }
  if (!isPlainObject(attributes)) return storeCreated(context, attributes)
  return storeCreated(context, Object.fromEntries(Object.entries(attributes).map(([name, value]) => {
    const attribute = rules?.declared.get(name)
    return [name, attribute === undefined ? value : readValue(attribute, value)]
  })))
}

function readValue (attribute: Attribute, value: unknown): unknown {
  if (value === 'NULL' || value === '\\N') return null
  if (value === undefined || inspectValue(attribute, value).length === 0) return value
  if (isEmpty(value)) return null
  const readings = listReadings(value).filter((reading) => reading !== undefined)
  // One that only breaks a bound is kept, so that the error names the bound.
  return readings.find((reading) => inspectValue(attribute, reading).length === 0) ??
    readings.find((reading) => typeof reading === 'number' && hasDeclaredType(attribute, reading)) ?? value
}

function listReadings (value: unknown): unknown[] {
  if (value instanceof Date) return [value.toJSON() ?? undefined]
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) {
    return [parseFlag(value), parseNumber(String(value)), String(value)]
  }
  if (typeof value !== 'string') return []
  const text = value.trim()
  return [parseFlag(text), parseNumber(text), text.normalize('NFC'), parseStructure(text)]
}

// A number of more digits would be rounded.
function parseNumber (text: string): number | undefined {
  return /^[+-]?\d+(\.\d+)?$/.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : undefined
}

function parseStructure (text: string): unknown {
  try {
    if (/^[[{]/.test(text)) return JSON.parse(text)
  } catch {}
  // A comma inside quotation marks would split an item.
  return /["[]/.test(text) ? undefined : readList('attributes', text)
}
