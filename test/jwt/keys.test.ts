import { createSecretKey } from 'node:crypto'
import { jwtStrategy } from 'fastify-passport-control/jwt'
import { UnsecuredJWT } from 'jose'
import t from 'tap'
import { createJwtApp, ecPair, keysByAlgorithm, pemOf, rsaPair, secret, sign } from '../support/tokens.js'

const keys = keysByAlgorithm()
const [, rsaPrivate, rsaPublic] = keys.find(([alg]) => alg === 'RS256')
const create = (options) => () => jwtStrategy({ key: secret, algorithms: ['HS256'], verify: () => null, ...options })

t.test('each algorithm admits its own tokens and those of no other', async (t) => {
  const tokens = await Promise.all(keys.map(async ([alg, key]) => [alg, await sign({}, key, { alg })]))
  tokens.push(['none', new UnsecuredJWT({ sub: 'alice' }).setExpirationTime('1h').encode()])
  for (const [alg, , key] of keys) {
    const { statusOf } = await createJwtApp(t, { key, algorithms: [alg] })
    const notRefused = []
    for (const [signedWith, token] of tokens) {
      const status = await statusOf(token)
      if (status !== 401) notRefused.push([signedWith, status])
    }
    t.strictSame(notRefused, [[alg, 200]], alg)
  }
})

t.test('a secret may be text, a Buffer or a KeyObject', async (t) => {
  const text = 'é'.repeat(16)
  for (const key of [text, Buffer.from(text), createSecretKey(text, 'utf8')]) {
    const { statusOf } = await createJwtApp(t, { key })
    t.strictSame([await statusOf(sign({}, Buffer.from(text))), await statusOf(sign())], [200, 401])
  }
})

t.test('a public key may be PEM, as an environment variable holds it too, or come from its private key', async (t) => {
  const pem = pemOf(rsaPublic)
  const token = await sign({}, rsaPrivate, { alg: 'PS256' })
  for (const key of [pem, Buffer.from(pem), ` ${pem.replaceAll('\n', '\\n')}`, rsaPublic.export({ format: 'pem', type: 'pkcs1' }), rsaPrivate]) {
    t.equal(await (await createJwtApp(t, { key, algorithms: ['RS256', 'PS256'] })).statusOf(token), 200)
  }
})

t.test('a token cannot choose its key', async (t) => {
  const [ours, theirs] = [ecPair(), ecPair()]
  const { statusOf } = await createJwtApp(t, { key: ours.publicKey, algorithms: ['ES256'] })
  t.equal(await statusOf(sign({}, theirs.privateKey, { alg: 'ES256', jwk: theirs.publicKey.export({ format: 'jwk' }) })), 401)
  t.equal(await statusOf(sign({}, Buffer.from(pemOf(ours.publicKey)))), 401, 'the public key used as a secret')
})

t.test('an unfit key is refused at start-up, in words that do not quote it', async (t) => {
  const der = rsaPublic.export({ format: 'der', type: 'spki' })
  const unfit = {
    'an unset variable': { key: undefined },
    'an empty secret': { key: '' },
    'a secret of 31 bytes': { key: 'hunter2'.padEnd(31, '!') },
    'a function': { key: () => secret },
    'a public key as a secret': { key: rsaPublic },
    'PEM as a secret': { key: `\n${pemOf(rsaPublic)}` },
    'DER as a secret': { key: der },
    'base64 DER as a secret': { key: der.toString('base64') },
    'a JWK as a secret': { key: JSON.stringify(rsaPublic.export({ format: 'jwk' })) },
    'a URL as a secret': { key: 'https://127.0.0.1/.well-known/jwks.json' },
    'both families': { key: rsaPublic, algorithms: ['RS256', 'HS256'] },
    'a secret as a public key': { key: 'hunter2'.repeat(9), algorithms: ['RS256'] },
    'a small RSA key': { key: rsaPair(1024).publicKey, algorithms: ['RS256'] },
    'another curve': { key: ecPair('P-384').publicKey, algorithms: ['ES256'] },
    'another kind': { key: rsaPublic, algorithms: ['RS256', 'EdDSA'] }
  }
  for (const [name, options] of Object.entries(unfit)) t.throws(create(options), { code: 'FPC_JWT_KEY', message: /^(?!.*(hunter2|MII))/ }, name)
})

t.test('other mistakes are refused at start-up', async (t) => {
  const invalid = {
    algorithms: [undefined, [], 'HS256', ['none'], ['hs256'], ['toString']],
    issuer: [undefined, '', [], [''], /./],
    audience: [undefined, null, '', [], ['api', undefined]],
    type: [undefined, '', ['JWT']],
    clockTolerance: [-1, '5', Infinity],
    verify: [undefined],
    cookie: ['', 'a b'],
    realm: ['', 'a"b', 'a\nb']
  }
  for (const [name, values] of Object.entries(invalid)) {
    for (const value of values) t.throws(create({ [name]: value }), { code: 'FPC_INVALID_OPTION', message: `"${name}"` }, `${name}: ${value}`)
  }
  t.throws(create({ ignoreExpiration: true }), { code: 'FPC_UNKNOWN_OPTION' })
})
