export const isLong = process.env.FPC_TEST_LONG === '1'

/** Picks a size for the form that is running. */
export const sized = (short: number, long: number) => isLong ? long : short

/** What hangs fails here. */
export const TIME_LIMIT = sized(170_000, 60 * 60_000)

export const times = (count: number, make) => Array.from({ length: count }, (_, index) => make(index))

/** How often each value occurs. */
export function tally (values: unknown[]) {
  const counts = {}
  for (const value of values) counts[String(value)] = (counts[String(value)] ?? 0) + 1
  return counts
}
