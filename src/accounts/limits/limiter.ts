import { InvalidOptionError } from '../../core/errors.js'
import { LimiterError, RateLimitedError, withRetryAfter } from '../errors.js'
import type { Limit, LimitName, RateLimitStore } from '../options.js'
import { digest } from '../secrets/random-tokens.js'
import type { Settings } from '../settings.js'
import { addPoint, removePoint, removePoints } from '../store/limits.js'
import type { Db } from '../store/tables.js'
import { within } from './deadline.js'

const STORE_TIMEOUT_MS = 5000

/** A `null` subject, such as the network of a caller without HTTP, is not limited. */
export interface Limiter {
  /** Counts an attempt before it is made, so that parallel ones cannot all slip under the limit. Throws past it. */
  spend: (name: LimitName, subject: string | null) => Promise<void>
  /** Takes back an attempt that turned out right. */
  refund: (name: LimitName, subject: string | null) => Promise<void>
  reset: (name: LimitName, subject: string | null) => Promise<void>
}

interface Counter {
  /** Gives the milliseconds to wait, or `undefined` within the limit. */
  spend: (key: string) => Promise<number | undefined>
  refund: (key: string) => Promise<unknown>
  reset: (key: string) => Promise<unknown>
}

export function createLimiter (db: Db, { limits, rateLimitStore, tablePrefix }: Settings): Limiter {
  const counters = new Map(Object.entries(limits).flatMap(([name, limit]) => limit === false
    ? []
    : [[name, rateLimitStore ? inStore(rateLimitStore({ keyPrefix: tablePrefix + name, ...limit })) : inDatabase(db, name, limit)]]))

  // Subjects are hashed so that a store holds no addresses, nor a password typed into the wrong field.
  const apply = async <Action extends keyof Counter>(action: Action, name: LimitName, subject: string | null) =>
    subject === null ? undefined : counters.get(name)?.[action](digest(subject))

  return {
    async spend (name, subject) {
      const wait = await apply('spend', name, subject)
      if (typeof wait !== 'number') return
      const seconds = Math.max(1, Math.ceil(wait / 1000))
      throw withRetryAfter(new RateLimitedError(seconds), seconds)
    },
    async refund (name, subject) { await apply('refund', name, subject) },
    async reset (name, subject) { await apply('reset', name, subject) }
  }
}

function inDatabase (db: Db, name: string, { points, duration }: Limit): Counter {
  return {
    async spend (key) {
      const now = Date.now()
      const counted = await addPoint(db, `${name}:${key}`, now, now + duration * 1000)
      return counted.points > points ? counted.expires_at - now : undefined
    },
    refund: (key) => removePoint(db, `${name}:${key}`),
    reset: (key) => removePoints(db, `${name}:${key}`)
  }
}

// rate-limiter-flexible rejects with a result when the limit is passed, and with an Error when its store fails.
function inStore (store: RateLimitStore): Counter {
  if (typeof store?.consume !== 'function') throw new InvalidOptionError('rateLimitStore', 'a function that returns a rate-limiter-flexible limiter')
  // A Redis client that has lost its connection queues commands instead of failing them.
  const call = (method: keyof RateLimitStore, key: string): Promise<unknown> => within(STORE_TIMEOUT_MS, () => store[method](key))
  const fail = (cause: unknown): never => { throw new LimiterError({ cause }) }
  return {
    spend: (key) => call('consume', key).then(() => undefined, (refusal) => typeof refusal?.msBeforeNext === 'number' ? refusal.msBeforeNext : fail(refusal)),
    refund: (key) => call('reward', key).catch(fail),
    reset: (key) => call('delete', key).catch(fail)
  }
}
