import { jwtSigner } from 'fastify-passport-control/jwt'
import { decodeJwt, jwtVerify } from 'jose'
import t from 'tap'
import { createJwtApp, ecPair, keysByAlgorithm, nowInSeconds, pemOf, secret } from '../support/tokens.js'

t.test('jose verifies a token of every algorithm', async (t) => {
  for (const [algorithm, key, publicKey] of keysByAlgorithm()) {
    const { payload } = await jwtVerify(jwtSigner({ key, algorithm })({ sub: 'alice' }), publicKey, { algorithms: [algorithm] })
    t.equal(payload.sub, 'alice', algorithm)
  }
})

t.test('by default a token is HS256 and lasts 15 minutes', async (t) => {
  const before = nowInSeconds()
  const { payload, protectedHeader } = await jwtVerify(jwtSigner({ key: secret })({ sub: 'älice', roles: ['admin'] }), secret)
  t.strictSame(protectedHeader, { alg: 'HS256', typ: 'JWT' })
  t.strictSame(payload, { sub: 'älice', roles: ['admin'], iat: payload.iat, exp: payload.iat + 900 })
  t.ok(payload.iat >= before && payload.iat <= nowInSeconds())
})

t.test('the options set the header and claims that the strategy checks', async (t) => {
  const { privateKey, publicKey } = ecPair()
  const rules = { issuer: 'https://a.example', audience: ['api', 'web'], type: 'at+jwt' }
  const token = jwtSigner({ key: pemOf(privateKey), algorithm: 'ES256', keyId: 'k1', expiresIn: 60, ...rules })({ sub: 'alice' })
  const { payload, protectedHeader } = await jwtVerify(token, publicKey)
  t.strictSame(protectedHeader, { alg: 'ES256', typ: 'at+jwt', kid: 'k1' })
  t.strictSame([payload.iss, payload.aud, payload.exp - payload.iat], [rules.issuer, rules.audience, 60])
  t.equal(await (await createJwtApp(t, { key: publicKey, algorithms: ['ES256'], ...rules })).statusOf(token), 200)
})

t.test('claims cannot change the lifetime, issuer or audience, and are not written to', async (t) => {
  const later = nowInSeconds() + 1e6
  const claims = Object.freeze({ iat: later, exp: later, iss: 'theirs', aud: 'theirs' })
  const { exp, iss, aud } = decodeJwt(jwtSigner({ key: secret, issuer: 'ours', audience: 'api' })(claims))
  t.strictSame([iss, aud], ['ours', 'api'])
  t.ok(exp <= nowInSeconds() + 900)
})

t.test('a subject that the strategy would refuse is not signed', async (t) => {
  t.throws(() => jwtSigner({ key: secret })({ sub: 7 }), { code: 'FPC_INVALID_OPTION', message: /"sub"/ })
})

t.test('mistakes are refused at start-up', async (t) => {
  const { privateKey, publicKey } = ecPair()
  const mistakes = {
    FPC_JWT_KEY: [{ key: 'short' }, { key: undefined }, { key: privateKey }, { key: publicKey, algorithm: 'ES256' }, { key: privateKey, algorithm: 'ES384' }],
    FPC_INVALID_OPTION: [{ algorithm: 'none' }, { expiresIn: 0 }, { expiresIn: '1h' }, { expiresIn: Infinity }, { issuer: '' }, { issuer: ['a'] }, { audience: undefined }],
    FPC_UNKNOWN_OPTION: [{ algorithms: ['HS256'] }]
  }
  for (const [code, list] of Object.entries(mistakes)) {
    for (const options of list) t.throws(() => jwtSigner({ key: secret, ...options }), { code }, JSON.stringify(options))
  }
})
