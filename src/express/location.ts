const NOT_PRINTABLE_ASCII = /[^\x20-\x7e]+/g

/** Percent-encodes what a `Location` header cannot carry, as Express's redirect does, and leaves the rest as written. */
export function toLocation (url: string): string {
  return url.replace(NOT_PRINTABLE_ASCII, (text) => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&'))
}
