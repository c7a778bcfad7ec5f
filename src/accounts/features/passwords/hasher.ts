// Hashing runs on libuv's threads, a few at a time and behind a bounded queue, so a flood of logins starves nothing else.
import * as argon2 from '@node-rs/argon2'
import { lazy } from '../../../core/lazy.js'
import { checkOption } from '../../../core/options.js'
import { withRetryAfter } from '../../kernel/errors.js'
import type { Hasher } from '../../kernel/provided.js'
import { BusyError } from './errors.js'
import { isForeign, matchesDerived, readForeign, sha256Hex, type ForeignHash } from './foreign/stored.js'
import { isBcrypt, isTooCostly, readArgon2 } from './hash-formats.js'
import type { PasswordSettings } from './options.js'

// Only imported hashes need it.
const bcrypt = lazy<typeof import('@node-rs/bcrypt')>(() => require('@node-rs/bcrypt'))

const CODE_COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1, outputLen: 32 }
const BCRYPT_READS_BYTES = 72

export function createHasher ({ memoryCost, timeCost, concurrency, queueLength, verifiers }: PasswordSettings): Hasher {
  const inTurn = createQueue(concurrency, queueLength)
  const inSlowLane = createQueue(1, queueLength)
  const isSlow = (stored: string): boolean => isTooCostly(stored, { memoryCost, timeCost })
  const hash = (password: string): Promise<string> => argon2.hash(password, { memoryCost, timeCost, parallelism: 1 })

  function matches (stored: string | null | undefined, spelling: string): Promise<boolean> {
    if (!stored) return hash(spelling).then(() => false)
    if (isForeign(stored)) return matchesForeign(readForeign(stored), spelling)
    // Both libraries throw on a damaged hash, which no password matches.
    return (isBcrypt(stored) ? bcrypt().verify(spelling, stored) : argon2.verify(stored, spelling)).catch(() => false)
  }

  async function matchesForeign (foreign: ForeignHash, spelling: string): Promise<boolean> {
    if (foreign.kind === 'bcrypt-sha256') return matches(foreign.hash, sha256Hex(spelling))
    if (foreign.kind !== 'own') return matchesDerived(foreign, spelling)
    checkOption('passwords.verifiers', Object.hasOwn(verifiers, foreign.format), `given "${foreign.format}", which accounts still use`)
    return await verifiers[foreign.format]!(foreign.hash, spelling) === true
  }

  // Stored hashes that would be refused today are checked one at a time, and never take the only place of the others.
  function inTurnFor (stored: string | null | undefined, check: () => Promise<boolean>): Promise<boolean> {
    if (!stored || !isSlow(stored)) return inTurn(check)
    return inSlowLane(concurrency === 1 ? check : () => inTurn(check))
  }

  return {
    hash: (password) => inTurn(() => hash(password.normalize('NFC'))),
    hashCode: (code, salt) => inTurn(async () => {
      const raw = await argon2.hashRaw(code, { ...CODE_COST, salt: Buffer.from(salt) })
      return raw.toString('base64url')
    }),
    verify: (stored, password) => inTurnFor(stored, async () => {
      for (const spelling of spellingsOf(password)) {
        if (await matches(stored, spelling)) return true
      }
      return false
    }),
    shouldRenew (stored, password) {
      if (isBcrypt(stored)) return spellingsOf(password).every(isReadWholeByBcrypt)
      // PBKDF2 and scrypt take no notice of a NUL at the end.
      if (isForeign(stored)) return !password.includes('\0')
      const found = readArgon2(stored)
      return !found?.isCurrentVariant || found.memoryCost < memoryCost || found.timeCost < timeCost || isSlow(stored)
    }
  }
}

// One keyboard sends "é" as one character and another as two, and a stored hash may be of either.
function spellingsOf (password: string): string[] {
  return [...new Set([password.normalize('NFC'), password, password.normalize('NFD')])]
}

// Otherwise other texts match the hash too, and the one that was typed may not be the real password.
function isReadWholeByBcrypt (password: string): boolean {
  return Buffer.byteLength(password) < BCRYPT_READS_BYTES && !password.includes('\0')
}

function createQueue (concurrency: number, longest: number): <Result>(work: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = []
  let running = 0
  return async (work) => {
    if (running < concurrency) running++
    else if (waiting.length < longest) await new Promise<void>((resolve) => waiting.push(resolve))
    else throw withRetryAfter(new BusyError(), 1)
    try {
      return await work()
    } finally {
      const next = waiting.shift()
      if (next === undefined) running--
      else next()
    }
  }
}
