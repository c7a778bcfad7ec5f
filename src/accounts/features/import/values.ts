// Reads values as databases and spreadsheets export them. Whatever has two readings is refused.
import { InvalidInputError } from '../../kernel/errors.js'
import { checkText } from '../../kernel/inputs/fields.js'
import { checkRoles } from '../../kernel/inputs/roles.js'
import { parseWrittenTime } from './written-time.js'

const EMPTY = /^\s*(NULL|null|\\N)?\s*$/
const YES = ['true', 't', 'yes', 'y', '1']
const NO = ['false', 'f', 'no', 'n', '0']
/** What spreadsheets and scripts write where they have no value. */
const PLACEHOLDER = /^(#?n\/a|n\.a\.|-+|undefined|NaN|\(null\)|<NA>|#[A-Z]+[!?]|\[object Object\])$/i
/** Exports put these before a text, so that a spreadsheet does not take it for a formula or a number. */
const ESCAPE = /^(['\u2018\u2019"]|=")/
/** 1973 in seconds. A smaller number is more likely a spreadsheet's count of days, or a date without dashes. */
const LEAST_SECONDS = 1e8
const DAY_MS = 86_400_000
const TIME = 'a time that has passed: a Date, text with the year first or the name of the month, such as ' +
  '"2024-01-15 10:30:00+00" or "15 Jan 2024", or seconds or milliseconds since 1970'

export function isEmpty (value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && value.length < 20 && EMPTY.test(value))
}

const toText = (value: unknown): string => ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? String(value).trim() : ''

/** Refuses what an export has added to a value or put in its place, which would pass for the value itself. */
export function refuseArtifacts (name: string, value: unknown): void {
  const text = toText(value)
  if (ESCAPE.test(text)) {
    throw new InvalidInputError(name, 'given without the apostrophe or quotation mark before it. ' +
      'A CSV export such as Auth0\'s adds one to each text, so remove it from every field')
  }
  if (PLACEHOLDER.test(text)) {
    throw new InvalidInputError(name, `empty if there is none, and "${text.slice(0, 20)}" looks like a placeholder`)
  }
  if (text.includes('\uFFFD')) {
    throw new InvalidInputError(name, 'read in the encoding of its file, since a character was lost on the way')
  }
}

export function readId (name: string, value: unknown, longest: number): string {
  const isRounded = typeof value === 'number' ? !Number.isSafeInteger(value) : /^(\d([.,]\d+)?E\+\d+|\d+\.0)$/i.test(toText(value))
  if (isRounded) throw new InvalidInputError(name, 'text or a whole number, and this one looks like a float. Export it as text')
  refuseArtifacts(name, value)
  if (toText(value) === 'None') throw new InvalidInputError(name, 'empty if there is none, and not "None"')
  return checkText(name, typeof value === 'boolean' || isEmpty(value) ? undefined : toText(value), longest)
}

function parseTime (value: unknown): number {
  if (value instanceof Date) return value.getTime()
  const text = toText(value)
  // Such as 202401151030, which is also a time in 1976.
  if (/^(19|20)\d{10}$/.test(text)) return NaN
  if (/^\d+(\.\d+)?$/.test(text)) {
    const number = Number(text)
    const unit = number < 1000 * LEAST_SECONDS ? 1000 : number < 1e6 * LEAST_SECONDS ? 1 : 0.001
    return number < LEAST_SECONDS ? NaN : Math.round(number * unit)
  }
  return parseWrittenTime(text)
}

const isPast = (time: number): boolean => time >= 0 && time <= Date.now() + DAY_MS

/** A time with no zone is in UTC. */
export function readTime (name: string, value: unknown): number {
  const time = parseTime(value)
  if (!isPast(time)) throw new InvalidInputError(name, TIME)
  return time
}

/** `undefined` for what is neither yes nor no. */
export function parseFlag (value: unknown): boolean | undefined {
  const text = toText(value).toLowerCase().replace(/^([01])\.0$/, '$1')
  return YES.includes(text) ? true : NO.includes(text) ? false : undefined
}

export function readFlag (name: string, value: unknown): boolean {
  const flag = isEmpty(value) ? false : parseFlag(value)
  if (flag === undefined) throw new InvalidInputError(name, 'true or false')
  return flag
}

/** Some systems keep a flag, and others the time of the confirmation. Gives that time, or `null`. */
export function readConfirmation (value: unknown): number | null {
  const flag = isEmpty(value) ? false : parseFlag(value)
  if (flag !== undefined) return flag ? Date.now() : null
  const time = parseTime(value)
  // The first days of 1970 stand for "never" in some exports.
  if (!isPast(time) || time < 1000 * LEAST_SECONDS) throw new InvalidInputError('emailVerified', `true or false, or ${TIME}`)
  return time
}

export function readJson (name: string, value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value
  } catch {
    throw new InvalidInputError(name, 'JSON, if it is given as text')
  }
}

/** A list, or its text as JSON, as a PostgreSQL array or with commas. */
export function readList (name: string, value: unknown): unknown {
  if (typeof value !== 'string' || value.trimStart().startsWith('[')) return readJson(name, value)
  const items = value.trim().replace(/^\{(.*)\}$/, '$1').split(',')
  return items.map((each) => each.trim().replace(/^"(.*)"$/, '$1')).filter((each) => !isEmpty(each))
}

export function readRoles (value: unknown): string[] {
  // Python's and R's words for no value, or a column such as `is_admin`.
  if (typeof value === 'string' && /^(None|NA|[Tt]rue|TRUE|[Ff]alse|FALSE)$/.test(value.trim())) {
    throw new InvalidInputError('roles', `names or empty. If "${value.trim()}" is a role, give it in a list`)
  }
  const list = readList('roles', value)
  if (!Array.isArray(list)) return checkRoles(list)
  for (const role of list) refuseArtifacts('roles', role)
  return checkRoles(list.map((role) => typeof role === 'string' ? role.normalize('NFC') : role))
}
