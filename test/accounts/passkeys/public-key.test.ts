import { generateKeyPairSync } from 'node:crypto'
import { isoCBOR } from '@simplewebauthn/server/helpers'
import t from 'tap'
import { outcome } from '../support/people.js'
import { createAuthenticator } from './authenticator.js'
import { createPasskeySite } from './site.js'

/** Where the key begins in the authenticator data, with a credential id of 32 bytes. */
const KEY_AT = 87

const toBytes = (text) => new Uint8Array(Buffer.from(text, 'base64url'))

function partsOf (type, options?): Record<string, Uint8Array> {
  const jwk = generateKeyPairSync(type, options).publicKey.export({ format: 'jwk' })
  return Object.fromEntries(Object.entries(jwk).map(([name, text]) => [name, toBytes(text)]))
}

t.test('only a key that can check a signature is registered', async (t) => {
  const { laptop, creationOptions } = await createPasskeySite(t)
  const options = await creationOptions(laptop)
  function register (entries, answered = options) {
    const credential = createAuthenticator().create(answered)
    const attestation: any = isoCBOR.decodeFirst(toBytes(credential.response.attestationObject))
    const authData = Buffer.concat([attestation.get('authData').subarray(0, KEY_AT), isoCBOR.encode(new Map(entries))])
    attestation.set('authData', new Uint8Array(authData))
    credential.response.attestationObject = Buffer.from(isoCBOR.encode(attestation)).toString('base64url')
    return laptop.post('/auth/passkeys/register', { credential })
  }
  const { x, y } = partsOf('ec', { namedCurve: 'P-256' })
  const edwards = partsOf('ed25519').x
  const { n, e } = partsOf('rsa', { modulusLength: 2048 })
  const ec = [[1, 2], [3, -7], [-1, 1], [-2, x], [-3, y]]
  const okp = [[1, 1], [3, -8], [-1, 6], [-2, edwards]]
  const rsa = [[1, 3], [3, -257], [-1, n], [-2, e]]

  const faults = {
    'only alg': [[3, -7]],
    'no y': ec.slice(0, -1),
    'a point off the curve': [...ec, [-3, x]],
    'another curve': [...ec, [-1, 2]],
    'another type\'s algorithm': [...ec, [3, -257]],
    'text for bytes': [...okp, [-2, 'x']],
    'a short Ed25519 key': [...okp, [-2, edwards.slice(1)]],
    'no modulus': [[1, 3], [3, -257], [-2, e]],
    'a short modulus': [...rsa, [-1, n.slice(128)]],
    'an exponent of 1': [...rsa, [-2, new Uint8Array([1])]]
  }
  for (const [name, key] of Object.entries(faults)) {
    t.match((await register(key)).json(), { statusCode: 400, code: 'FPC_INVALID_PASSKEY', message: /public key/ }, name)
  }
  for (const key of [ec, okp, rsa]) t.equal(outcome(await register(key, await creationOptions(laptop))), '200')
})
