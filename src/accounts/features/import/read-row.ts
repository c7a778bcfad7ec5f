// Turns one imported row into the rows of our tables, or throws its fault.
import { createHmac } from 'node:crypto'
import { STATUSES } from '../../kernel/account.js'
import type { Context } from '../../kernel/context.js'
import { InvalidInputError } from '../../kernel/errors.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { checkChoice } from '../../kernel/inputs/fields.js'
import { LONGEST_USER_ID } from '../../kernel/lifecycle/new-account.js'
import type { AccountRow } from '../../kernel/store/tables.js'
import type { TotpKey } from '../mfa/codes.js'
import { importTotpKey } from '../mfa/import-key.js'
import { importHash } from '../passwords/foreign/import-hash.js'
import type { ImportRow } from './api.js'
import { readAttributes } from './read-attributes.js'
import {
  isEmpty, readConfirmation, readFlag, readId, readJson, readRoles, readTime, refuseArtifacts
} from './values.js'

export interface Identity {
  provider: string
  subject: string
}

export interface Newcomer {
  index: number
  account: AccountRow
  /** The ids that this row gets under each secret, the present one first. */
  ids: string[]
  hasUserId: boolean
  identities: Identity[]
  totpKey: TotpKey | undefined
  hasEmailCodes: boolean
}

const FIELDS = [
  'userId', 'email', 'emailVerified', 'passwordHash', 'passwordFormat', 'roles', 'status', 'attributes', 'identities', 'totpSecret',
  'emailCodes', 'createdAt'
]
const PROVIDER = /^[a-z0-9][a-z0-9_-]{0,39}$/i
/** Their names are in lower case, so no login would find "Google". */
const PRESET = /^(apple|discord|facebook|github|google|instagram|linkedin|microsoft|x)$/i
const MOST_IDENTITIES = 20

const unlessEmpty = <Value>(given: unknown, read: (given: unknown) => Value): Value | undefined => isEmpty(given) ? undefined : read(given)
const trimmed = (given: unknown): unknown => typeof given === 'string' ? given.trim() : given

// A field that is spelled otherwise, such as `password_hash`, would be lost in silence.
function checkFields (name: string, given: unknown, known: readonly string[]): asserts given is Record<string, unknown> {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) throw new InvalidInputError(name, 'an object')
  const unknown = Object.keys(given).find((field) => !known.includes(field))
  if (unknown === undefined) return
  throw new InvalidInputError(JSON.stringify(unknown.slice(0, 64)).slice(1, -1).replace(/\p{Cf}/gu, '<invisible>'),
    `left out or renamed, since the fields are: ${known.join(', ')}`)
}

function readIdentities (given: unknown): Identity[] {
  const list = readJson('identities', given)
  if (!Array.isArray(list) || list.length > MOST_IDENTITIES) throw new InvalidInputError('identities', 'a list of { provider, id }')
  const identities = list.map((each): Identity => {
    checkFields('identities', each, ['provider', 'id'])
    const { provider, id } = each
    if (typeof provider !== 'string' || !PROVIDER.test(provider) || (PRESET.test(provider) && provider !== provider.toLowerCase())) {
      throw new InvalidInputError('provider', 'the name that oauthLogin has for it, such as "google"')
    }
    const subject = readId('id', id, 255)
    if (PRESET.test(provider) && /^[\w-]+\|/.test(subject)) {
      throw new InvalidInputError('id', `the id at ${provider} itself, without what Auth0 puts before the "|"`)
    }
    return { provider, subject }
  })
  if (new Set(identities.map(({ provider }) => provider)).size < identities.length) {
    throw new InvalidInputError('identities', 'a list that names each provider once')
  }
  return identities
}

function readHash ({ settings }: Context, given: unknown, format: unknown): string | null {
  return importHash(settings.passwords, trimmed(given), unlessEmpty(format, trimmed))
}

function readEmail (given: unknown): string {
  // An address may begin with an apostrophe. Its other faults have their own error.
  const email = normalizeEmail(given)
  refuseArtifacts('email', email)
  return email
}

/** The same row always gets the same id. That is how a second run tells its own accounts from those of someone else. */
function deriveIds ({ keysFor }: Context, source: unknown[]): string[] {
  return keysFor('imported accounts').map((key) => createHmac('sha256', key).update(JSON.stringify(source)).digest('hex')
    .replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5'))
}

export function readRow (context: Context, given: ImportRow, index: number): Newcomer {
  checkFields('row', given, FIELDS)
  const userId = unlessEmpty(given.userId, (id) => readId('userId', id, LONGEST_USER_ID))
  const email = unlessEmpty(given.email, readEmail) ?? null
  const identities = unlessEmpty(given.identities, readIdentities) ?? []
  if (userId === undefined && email === null && identities.length === 0) {
    throw new InvalidInputError('row', 'an object with at least one of userId, email and identities')
  }
  const passwordHash = unlessEmpty(given.passwordHash, (hash) => readHash(context, hash, given.passwordFormat)) ?? null
  // A misspelled column gives `undefined`, which must vouch for nobody.
  const confirmedAt = 'emailVerified' in given ? readConfirmation(given.emailVerified) : Date.now()
  const status = unlessEmpty(given.status, (text) => checkChoice('status', typeof text === 'string' && text.trim().toLowerCase(), STATUSES))
  const roles = JSON.stringify(unlessEmpty(given.roles, readRoles) ?? [])
  const attributes = readAttributes(context, given.attributes)
  const totpKey = unlessEmpty(given.totpSecret, importTotpKey)
  const hasEmailCodes = readFlag('emailCodes', given.emailCodes)

  // A second row for one user fails if it differs, since skipping it would lose a ban or a provider in silence.
  const logins = identities.map(({ provider, subject }) => `${provider} ${subject}`).sort()
  const address = [email && trimmed(given.email), confirmedAt !== null]
  const source = [userId, address, passwordHash, logins, totpKey, status ?? 'normal', roles, attributes]
  const ids = deriveIds(context, hasEmailCodes ? [...source, 'email codes'] : source)
  return {
    index,
    ids,
    hasUserId: userId !== undefined,
    identities,
    totpKey,
    hasEmailCodes,
    account: {
      id: ids[0]!,
      user_id: userId ?? ids[0]!,
      email,
      email_verified_at: email === null ? null : confirmedAt,
      password_hash: passwordHash,
      // Nobody knows whether the owner of the address chose this password.
      contested: Number(email !== null && confirmedAt === null && passwordHash !== null),
      status: status ?? 'normal',
      roles,
      attributes,
      generation: 0,
      created_at: unlessEmpty(given.createdAt, (time) => readTime('createdAt', time)) ?? Date.now()
    }
  }
}
