import { InvalidInputError } from '../../../kernel/errors.js'
import { checkChoice, checkText } from '../../../kernel/inputs/fields.js'
import { ARGON2_BOUNDS, isTooCostly } from '../hash-formats.js'
import type { PasswordSettings } from '../options.js'
import { FORMATS, type ReadHash } from './formats.js'
import { findFault, writeForeign, type Verifier } from './stored.js'

const SHORTEST_OWN_HASH = 16
const LONGEST_HASH = 4096

/** Gives what the account's column holds for another system's hash. `null` if that marks an account with no password. */
export function importHash (settings: PasswordSettings, given: unknown, format?: unknown): string | null {
  const read = format === undefined ? readSelfDescribing(given) : readNamed(settings.verifiers, given, format)
  if (typeof read === 'string' && isTooCostly(read, settings)) {
    throw new InvalidInputError('passwordHash', ARGON2_BOUNDS)
  }
  if (read === null || typeof read === 'string') return read
  const stored = writeForeign(read)
  const fault = stored.length > LONGEST_HASH ? `at most ${LONGEST_HASH} characters` : findFault(read)
  if (fault !== undefined) throw new InvalidInputError('passwordHash', fault)
  return stored
}

function readSelfDescribing (given: unknown): ReadHash {
  for (const { read, isSelfDescribing } of FORMATS.values()) {
    const found = isSelfDescribing ? read(given) : undefined
    if (found !== undefined) return found
  }
  throw new InvalidInputError('passwordHash', `a bcrypt hash of cost 16 or less, ${ARGON2_BOUNDS}, or one of ` +
    'Django, ASP.NET Identity, Firebase or Keycloak. For any other, give admin.import() its "passwordFormat"')
}

function readNamed (verifiers: Readonly<Record<string, Verifier>>, given: unknown, format: unknown): ReadHash {
  const name = checkChoice('passwordFormat', format, [...FORMATS.keys(), ...Object.keys(verifiers)])
  const known = FORMATS.get(name)
  if (known === undefined) {
    const hash = checkText('passwordHash', given, LONGEST_HASH)
    if (hash.length < SHORTEST_OWN_HASH) throw new InvalidInputError('passwordHash', `at least ${SHORTEST_OWN_HASH} characters`)
    return { kind: 'own', format: name, hash }
  }
  const found = known.read(given)
  if (found === undefined) throw new InvalidInputError('passwordHash', `${known.expected}, since its format is "${name}"`)
  return found
}
