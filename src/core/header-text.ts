// Node throws on other characters, and behind a slow onSend hook nothing is there to catch it.
const HEADER_TEXT = /^[\t\x20-\x7e\x80-\xff]+$/
const NOT_PRINTABLE_ASCII = /[^\x20-\x7e]+/g

export function isHeaderText (value: unknown): value is string {
  return typeof value === 'string' && HEADER_TEXT.test(value)
}

/** Percent-encodes what a `Location` header cannot carry, and leaves the rest as written. */
export function toLocation (url: string): string {
  return url.replace(NOT_PRINTABLE_ASCII, (text) => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'))
}
