// The two kinds of hash that are stored as they are.

const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-6])\$[./A-Za-z0-9]{53}$/
// Version 16 may be left out.
const ARGON2 = /^\$argon2(id|i|d)\$(?:v=(16|19)\$)?([mtp=,\d]+)\$[A-Za-z0-9+/]{11,64}\$[A-Za-z0-9+/]{22,86}$/
const ARGON2_COSTS = [/^m=([1-9]\d{1,5})$/, /^p=([1-9]\d?)$/, /^t=([1-9]\d?)$/]

/** In KiB. */
const MOST_MEMORY = 2 ** 18
const MOST_WORK = 2 ** 21
export const ARGON2_BOUNDS = 'an argon2 hash with m up to 262,144, and m × t up to 2,097,152'

export interface Argon2Cost {
  memoryCost: number
  timeCost: number
}

export interface Argon2Hash extends Argon2Cost {
  isCurrentVariant: boolean
}

export function isBcrypt (hash: string): boolean {
  return BCRYPT.test(hash)
}

export function readArgon2 (hash: string): Argon2Hash | undefined {
  const [, variant, version, parameters] = ARGON2.exec(hash) ?? []
  // Libraries write the three in different orders.
  const costs = parameters?.split(',').sort().map((cost, index) => Number(ARGON2_COSTS[index]?.exec(cost)?.[1]))
  if (costs?.length !== ARGON2_COSTS.length || costs.some(Number.isNaN)) return undefined
  // argon2 needs 8 KiB for each lane, so no password matches a hash with less.
  if (costs[0]! < 8 * costs[1]!) return undefined
  return { isCurrentVariant: variant === 'id' && version === '19', memoryCost: costs[0]!, timeCost: costs[2]! }
}

/** Whether checking it takes many seconds or gigabytes. The application's `own` costs are always allowed. */
export function isTooCostly (hash: string, own: Argon2Cost): boolean {
  const { memoryCost = 0, timeCost = 0 } = readArgon2(hash) ?? {}
  return memoryCost > Math.max(MOST_MEMORY, own.memoryCost) ||
    memoryCost * timeCost > Math.max(MOST_WORK, own.memoryCost * own.timeCost)
}
