// Reads a date in the spellings that have one meaning. `Date.parse` would guess, and in the machine's own zone.
const MONTHS = 'january february march april may june july august september october november december'.split(' ')
const LONGEST = 100
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /
const DAYS = [
  /^(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?<month>[a-z]{3,9})\.?,?[ -](?<year>\d{4})/,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})/
]
const CLOCK = /^(?:t|,? | at )(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)?(?: ?([ap])m)? ?(.*)$/
/** JavaScript adds the zone's name in brackets. */
const ZONE = /^(?:z|(?:utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?(?: utc| \(.+\))?)?)$/

const pad = (number: string | number): string => String(number).padStart(2, '0')

/** `NaN` for any other text. A time with no zone is in UTC. */
export function parseWrittenTime (given: string): number {
  if (given.length > LONGEST) return NaN
  const text = given.toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '')
  const found = DAYS.map((pattern) => pattern.exec(text)).find((each) => each !== null)
  if (found === undefined) return NaN
  const { year = '', month = '', day = '' } = found.groups!
  const date = `${year}-${pad(Number(month) || MONTHS.findIndex((name) => name.startsWith(month)) + 1)}-${pad(day)}`
  const clock = toIsoClock(text.slice(found[0].length) || ' 00:00')
  // JavaScript would take February 30 for a day in March.
  return clock !== undefined && new Date(date).toJSON()?.startsWith(date) ? Date.parse(`${date}T${clock}`) : NaN
}

function toIsoClock (text: string): string | undefined {
  const [, hours, minutes, seconds = ':00', half, zoneText = ''] = CLOCK.exec(text) ?? []
  const zone = ZONE.exec(zoneText)
  if (hours === undefined || zone === null || (half !== undefined && Number(hours) > 12)) return undefined
  const [, sign = '+', offsetHours = '00', offsetMinutes = '00'] = zone
  const hour = half === undefined ? hours : Number(hours) % 12 + (half === 'p' ? 12 : 0)
  return `${pad(hour)}:${minutes}${seconds}${sign}${pad(offsetHours)}:${offsetMinutes}`
}
