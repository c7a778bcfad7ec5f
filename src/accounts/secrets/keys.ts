import { hkdfSync } from 'node:crypto'

/** One key for each secret, the current one first, and no key for two purposes. */
export function deriveKeys (secrets: readonly (string | Buffer)[], purpose: string): Buffer[] {
  return secrets.map((secret) => Buffer.from(hkdfSync('sha256', secret, 'fastify-passport-control', purpose, 32)))
}
