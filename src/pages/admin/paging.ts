// A cursor only leads forwards, so a list's URL carries the cursors of the pages before it.
import type { Content } from '../html/html.js'
import { buttonLink } from '../html/parts.js'
import type { Values, View } from '../page.js'

/** Keeps the URL short. From further back than this, the button leads to the first page and says so. */
const LONGEST_TRAIL = 20
const FIRST = 'first'

interface Paging {
  previous: Content
  urlOfNext: (cursor: string) => string
}

export function pagingOf (view: View, page: string, values: Values): Paging {
  const { cursor, trail: given } = view.query
  const trail = given ? given.split('.') : []
  const urlOf = (start: string | undefined, before: string[]): string => view.urlOf(page, {
    ...values,
    cursor: start === FIRST ? undefined : start,
    trail: before.slice(-LONGEST_TRAIL).join('.') || undefined
  })
  const label = view.t(trail.length > 0 ? 'admin.previous' : 'admin.first')
  return {
    previous: cursor !== undefined && buttonLink(urlOf(trail.at(-1), trail.slice(0, -1)), label),
    urlOfNext: (next) => urlOf(next, [...trail, cursor ?? FIRST])
  }
}
