import fc from 'fast-check'

export const TROUBLESOME_TEXTS = [
  '', 'a\0b', '\ud800', 'a\udfff@example.com', '\r\nx: y', '%', '%00', '\\', "' or 1=1 --", '__proto__', 'constructor', '\u202e\ufeff', '\ufdfa'.repeat(60),
  '9'.repeat(15), '9'.repeat(20), '1e400', `${'9'.repeat(15)}_${'-'.repeat(36)}`, 'x'.repeat(257), '/\ud800', '/é\u2028', '//other.example', 'https://[',
  '00000000-0000-0000-0000-000000000000', `$argon2id$v=19$m=1,t=1,p=99$${'A'.repeat(11)}$${'A'.repeat(23)}`
]
export const TROUBLESOME = [...TROUBLESOME_TEXTS, null, true, -1, 0.5, 2 ** 31, 2 ** 63, 1e308, [], [null], ['a\0b'], ['\ud800'], [[]], {}, { toString: 0, valueOf: 0 }, { length: 1e9 }]

const codeUnit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code))
export const oddText = fc.oneof(fc.constantFrom(...TROUBLESOME_TEXTS), fc.string(), fc.string({ unit: codeUnit }), fc.string({ unit: 'binary-ascii' }))
export const oddValue = fc.oneof(fc.constantFrom(...TROUBLESOME), oddText, fc.jsonValue({ maxDepth: 2 }))

/** `text` with something else at one place, and never `text` itself. */
export const damaged = (text: string) => fc.tuple(fc.nat(text.length - 1), fc.nat(3), oddText)
  .map(([at, length, insert]) => `${text.slice(0, at)}~${insert}${text.slice(at + length)}`)

/** Only what Node's HTTP parser would let through. */
export const asHeader = (text: string) => Buffer.from(text).toString('latin1').replace(/[^\t\x20-\x7e\x80-\xff]/g, '').trim()

/** Unlike `encodeURIComponent`, it lets a lone surrogate through, as the invalid bytes that a client could send. */
export const inUrl = (text: string) => [...text].map((character) => character.isWellFormed() ? encodeURIComponent(character) : '%ED%A0%80').join('')

export const toBase64Url = (value: unknown) => Buffer.from(JSON.stringify(value)).toString('base64url')
export const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth)

export const oddJwt = fc.tuple(fc.dictionary(fc.constantFrom('alg', 'typ', 'kid', 'crit'), oddValue), oddValue, fc.constantFrom('', 'AAAA', 'A'.repeat(43)))
  .map(([header, claims, signature]) => `${toBase64Url({ alg: 'HS256', typ: 'at+jwt', ...header })}.${toBase64Url(claims)}.${signature}`)

export function oddCookies (...names: string[]) {
  const value = fc.oneof(oddText, oddText.map(inUrl), oddJwt, fc.constantFrom('a;b', 'a%3Bb', `${'A'.repeat(44)}%3B${'A'.repeat(32)}`, 's:a.b', 'a.b', 'j:{', '"'))
  return fc.array(fc.tuple(fc.oneof(fc.constantFrom(...names), fc.constantFrom(...names), oddText), value), { maxLength: 4 })
    .map((pairs) => asHeader(pairs.map((pair) => pair.join('=')).join('; ')))
}
