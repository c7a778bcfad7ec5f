import { SignJWT, UnsecuredJWT } from 'jose'
import t from 'tap'
import { ecPair, nowInSeconds, pemOf, rsaPair } from '../support/tokens.js'
import { createOAuthSite } from './support/site.js'
import { credentials, json, startStandIn } from './support/stand-in.js'

const { clientId } = credentials
const signedBy = (key, header) => (claims) => new SignJWT(claims).setProtectedHeader(header).sign(key)

async function logIn (t, quirks) {
  const site = await createOAuthSite(t, { standIn: await startStandIn(t, quirks) })
  return { end: await site.browser().logIn('/auth/corp'), profile: site.identities[0]?.profile }
}

const keys = { id: 'first', ...ecPair() }
const refused = {
  'another key under the right id': { signIdToken: signedBy(ecPair().privateKey, { alg: 'ES256', kid: 'first' }) },
  'an unknown key': { signIdToken: signedBy(ecPair().privateKey, { alg: 'ES256', kid: 'unknown' }) },
  'no signature': { signIdToken: (claims) => new UnsecuredJWT(claims).encode() },
  'the client secret as its key': { signIdToken: signedBy(Buffer.from(credentials.clientSecret), { alg: 'HS256' }) },
  'the public key as a secret': { keys, signIdToken: signedBy(Buffer.from(pemOf(keys.publicKey)), { alg: 'HS256', kid: 'first' }) },
  'no token at all': { signIdToken: () => undefined },
  'no JWT': { signIdToken: () => 'a.b.c' },
  'too many bytes': { claims: { padding: 'x'.repeat(65_536) } },
  'another issuer': { claims: { iss: 'https://other.example' } },
  'no issuer': { claims: { iss: undefined } },
  'another audience': { claims: { aud: 'another-client' } },
  'no audience': { claims: { aud: undefined } },
  'two audiences and no azp': { claims: { aud: [clientId, 'another-client'] } },
  'two audiences and the other as azp': { claims: { aud: [clientId, 'another-client'], azp: 'another-client' } },
  'another nonce': { claims: { nonce: 'another' } },
  'no nonce': { claims: { nonce: undefined } },
  'a past expiry': { claims: { exp: nowInSeconds() - 120 } },
  'no expiry': { claims: { exp: undefined } },
  'no iat': { claims: { iat: undefined } },
  'no subject': { user: { name: 'Ada' } },
  'a subject with a NUL': { user: { sub: 'a\0b' } },
  'too long a subject': { user: { sub: 'a'.repeat(256) } },
  'user info of another subject': { userInfo: (user) => json({ ...user, sub: 'bob' }) },
  'user info of no subject': { userInfo: () => json({ email: 'bob@example.com' }) }
}
for (const [flaw, quirks] of Object.entries(refused)) {
  t.test(`an ID token with ${flaw} is refused`, async (t) => {
    t.strictSame(await logIn(t, quirks), { end: '/login?error=invalid_identity', profile: undefined })
  })
}

const accepted = {
  'an RSA key': { alg: 'RS256', keys: { id: 'rsa', ...rsaPair() } },
  'two audiences and us as azp': { claims: { aud: [clientId, 'an-api'], azp: clientId } },
  'a clock that is a little ahead': { claims: { iat: nowInSeconds() + 30, nbf: nowInSeconds() + 30 } },
  'no user info endpoint': { metadata: { userinfo_endpoint: undefined } }
}
for (const [trait, quirks] of Object.entries(accepted)) {
  t.test(`an ID token with ${trait} is accepted`, async (t) => {
    t.match(await logIn(t, quirks), { end: '/home', profile: { id: 'ada', email: 'ada@example.com', emailVerified: true } })
  })
}

t.test('keys and discovery are cached, and a new key is fetched at once', async (t) => {
  const { browser, standIn } = await createOAuthSite(t)
  await browser().logIn('/auth/corp')
  await browser().logIn('/auth/corp')
  t.equal(standIn.callsTo('/keys').length, 1)
  standIn.keys = { id: 'second', ...ecPair() }
  t.equal(await browser().logIn('/auth/corp'), '/home')
  t.equal(standIn.callsTo('/.well-known/openid-configuration').length, 1)
})

t.test('an address is verified only by the source that names it', async (t) => {
  const profileWith = async (info) => (await logIn(t, { userInfo: () => json({ sub: 'ada', ...info }) })).profile
  t.has(await profileWith({ email: 'bob@example.com' }), { email: 'bob@example.com', emailVerified: false })
  t.has(await profileWith({ email: 'ada@example.com' }), { email: 'ada@example.com', emailVerified: true })
  t.has(await profileWith({ email: 'ada@example.com', email_verified: 'false' }), { emailVerified: false })
})

t.test('a profile holds only text, and a picture only from the web', async (t) => {
  const { raw, ...profile } = (await logIn(t, { user: { sub: 'ada', email: ['a'], email_verified: true, name: {}, picture: 'javascript:alert(1)' } })).profile
  t.strictSame(profile, { provider: 'corp', id: 'ada', emailVerified: false, name: 'ada' })
})
