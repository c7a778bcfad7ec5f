import { hash } from 'node:crypto'
import fc from 'fast-check'
import t from 'tap'
import { authorize, pathOf } from './support/browser.js'
import { BASE_URL, createOAuthSite, providerFor, useClock } from './support/site.js'
import { startStandIn } from './support/stand-in.js'

const INVALID_STATE = '/login?error=invalid_state'
const endOf = async (browser, path) => (await browser.get(path)).headers.location
const pendingIn = ({ cookies }) => Object.keys(cookies).filter((name) => name.includes('oauth-'))

/** Begins a login, changes its cookie as the browser's owner can, and gives the `state` that fits the result. */
async function editPendingLogin (browser, changes) {
  await browser.get('/auth/corp')
  const [name] = pendingIn(browser)
  const login = { ...JSON.parse(Buffer.from(browser.cookies[name], 'base64url').toString()), ...changes }
  const value = Buffer.from(JSON.stringify(login)).toString('base64url')
  const state = hash('sha256', value, 'base64url')
  browser.cookies[`__Host-oauth-${state.slice(0, 12)}`] = value
  return { state, login }
}

t.test('each login has its own state, nonce and challenge, and a cookie whose hash is the state', async (t) => {
  const { app } = await createOAuthSite(t)
  const [first, second] = [await app.inject({ url: '/auth/corp', headers: { host: 'other.example', 'x-forwarded-host': 'other.example' } }), await app.inject('/auth/corp')]
  const [one, other] = [first, second].map(({ headers }) => Object.fromEntries(new URL(headers.location).searchParams))
  for (const name of ['state', 'nonce', 'code_challenge']) {
    t.match(one[name], /^[\w-]{43}$/)
    t.not(one[name], other[name])
  }
  t.equal(one.redirect_uri, `${BASE_URL}/auth/corp/callback`)
  t.equal(first.headers['cache-control'], 'no-store')
  t.match(first.cookies, [{ name: /^__Host-oauth-/, httpOnly: true, secure: true, sameSite: 'Lax', path: '/', maxAge: 900 }])
  t.equal(hash('sha256', first.cookies[0].value, 'base64url'), one.state)
})

t.test('over plain HTTP the cookie is one that a browser keeps', async (t) => {
  const { app } = await createOAuthSite(t, { baseUrl: 'http://localhost:3000' })
  t.match((await app.inject('/auth/corp')).cookies, [{ name: /^oauth-/, secure: undefined }])
})

t.test('a baseUrl with a path, which a proxy takes off', async (t) => {
  const browser = (await createOAuthSite(t, { baseUrl: `${BASE_URL}/shop/` })).browser()
  const callback = await browser.begin('/auth/corp')
  t.match(callback, /^\/shop\/auth\/corp\/callback\?/)
  t.equal(await endOf(browser, callback.slice('/shop'.length)), '/home')
})

t.test('a callback fits only the browser that began the login', async (t) => {
  const { browser, standIn } = await createOAuthSite(t)
  const [owner, other] = [browser(), browser()]
  const callback = await owner.begin('/auth/corp')
  await other.get('/auth/corp')
  t.equal(await endOf(other, callback), INVALID_STATE)
  other.cookies[pendingIn(owner)[0]] = other.cookies[pendingIn(other)[0]]
  t.equal(await endOf(other, callback), INVALID_STATE)
  t.equal(standIn.callsTo('/token').length, 0)
  t.equal((await owner.send({ method: 'HEAD', url: callback })).statusCode, 404)
  t.equal(await endOf(owner, callback), '/home', 'none of that used the login up')
})

t.test('a state is used once, even with a copy of its cookie', async (t) => {
  const { app, browser, standIn } = await createOAuthSite(t)
  const owner = browser()
  const url = await owner.begin('/auth/corp')
  const ends = await Promise.all([1, 2, 3].map(() => app.inject({ url, cookies: owner.cookies })))
  t.strictSame(ends.map(({ headers }) => headers.location).sort(), ['/home', INVALID_STATE, INVALID_STATE])
  t.equal(standIn.callsTo('/token').length, 1)
})

t.test('a login lasts 15 minutes', async (t) => {
  const advance = useClock(t)
  const browser = (await createOAuthSite(t)).browser()
  const [first, second] = [await browser.begin('/auth/corp'), await browser.begin('/auth/corp')]
  advance(890)
  t.equal(await endOf(browser, first), '/home')
  advance(11)
  t.equal(await endOf(browser, second), INVALID_STATE)
})

t.test('abandoned logins make way for new ones', async (t) => {
  const browser = (await createOAuthSite(t)).browser()
  for (let count = 0; count < 30; count++) await browser.get('/auth/corp')
  const [first, second] = [await browser.begin('/auth/corp'), await browser.begin('/auth/corp')]
  t.ok(JSON.stringify(browser.cookies).length < 4200)
  t.strictSame([await endOf(browser, first), await endOf(browser, second)], ['/home', '/home'])
})

t.test('a code goes only to the provider that the login began with', async (t) => {
  const [corp, other] = [await startStandIn(t, { metadata: { authorization_response_iss_parameter_supported: true } }), await startStandIn(t)]
  const browser = (await createOAuthSite(t, { providers: [providerFor(corp), providerFor(other, 'other')] })).browser()

  t.equal(await browser.logIn('/auth/corp'), INVALID_STATE, 'iss is missing, though discovery promised it')
  corp.callback = other.callback = { iss: corp.origin }
  t.equal(await browser.logIn('/auth/other'), INVALID_STATE, 'iss is another provider\'s')
  other.callback = {}
  t.equal(await endOf(browser, (await browser.begin('/auth/corp')).replace('/corp/', '/other/').replace(/&iss=.*/, '')), INVALID_STATE)
  t.strictSame([...corp.callsTo('/token'), ...other.callsTo('/token')], [])
  t.strictSame([await browser.logIn('/auth/corp'), await browser.logIn('/auth/other')], ['/home', '/home'])
})

t.test('a cookie cannot be made to fit another login\'s nonce, where the provider ignores PKCE', async (t) => {
  const { browser } = await createOAuthSite(t, { standIn: await startStandIn(t, { pkce: 'ignored' }) })
  const { location } = (await browser().get('/auth/corp')).headers
  const code = (await authorize(location)).searchParams.get('code')
  const other = browser()
  const { state } = await editPendingLogin(other, { nonce: new URL(location).searchParams.get('nonce') })
  t.equal(await endOf(other, `/auth/corp/callback?code=${code}&state=${state}`), '/login?error=invalid_identity')
})

t.test('a cookie cannot redeem a code that was sent to another page of the site', async (t) => {
  const { browser, standIn } = await createOAuthSite(t)
  const other = browser()
  const { state } = await editPendingLogin(other, { redirectUri: `${BASE_URL}/auth/corp/callback/elsewhere` })
  t.equal(await endOf(other, `/auth/corp/callback?code=any&state=${state}`), INVALID_STATE)
  t.equal(standIn.callsTo('/token').length, 0)
})

t.test('a malformed cookie is refused', async (t) => {
  const { browser } = await createOAuthSite(t)
  const wrongs = [{ verifier: 1 }, { nonce: '' }, { scopes: 'openid' }, { scopes: null }, { linkTicket: {} }, { expiresAt: 1e300 }, { expiresAt: String(Date.now() + 60_000) }, { redirectUri: 'x' }]
  for (const wrong of wrongs) {
    const owner = browser()
    t.equal(await endOf(owner, `/auth/corp/callback?code=any&state=${(await editPendingLogin(owner, wrong)).state}`), INVALID_STATE, JSON.stringify(wrong))
  }
})

t.test('a malformed callback logs nobody in', async (t) => {
  const { browser, identities } = await createOAuthSite(t)
  const value = fc.oneof(fc.string(), fc.constantFrom('__proto__', '%', '%00'))
  await fc.assert(fc.asyncProperty(fc.array(fc.tuple(fc.constantFrom('code', 'state', 'error', 'iss', 'id_token', 'code[]'), value)), fc.boolean(), async (pairs, hasState) => {
    const owner = browser()
    const state = new URL((await owner.get('/auth/corp')).headers.location).searchParams.get('state')
    const end = await endOf(owner, `/auth/corp/callback?${hasState ? `state=${state}&` : ''}${new URLSearchParams(pairs)}`)
    return /^\/login\?error=(invalid_state|provider_error)$/.test(end)
  }), { seed: 7, numRuns: 80 })
  t.strictSame(identities, [])
})

t.test('returnTo is ignored unless it is safe', async (t) => {
  const { browser } = await createOAuthSite(t, { host: { authenticator: { returnToOrigins: ['https://shop.example.com'] } } })
  const endWith = async (target) => {
    const owner = browser()
    const headers = { host: 'other.example' }
    const callback = await authorize((await owner.get(`/auth/corp?returnTo=${encodeURIComponent(target)}`, headers)).headers.location)
    return (await owner.get(pathOf(callback), headers)).headers.location
  }
  for (const safe of ['/a?b=1#c', `${BASE_URL}/a`, 'https://shop.example.com/cart']) t.equal(await endWith(safe), safe)
  t.equal(await endWith('/café'), '/caf%C3%A9')
  const unsafe = ['', '//other.example', '/\\other.example', '/%2fother.example', '/\t/other.example', 'https://other.example/', `${BASE_URL}.other.example`, `${BASE_URL}@other.example`,
    'javascript:alert(1)', '/a\r\nb: c', `/${'a'.repeat(1024)}`]
  for (const target of unsafe) t.equal(await endWith(target), '/home', JSON.stringify(target).slice(0, 50))
  t.equal(await browser().logIn('/auth/corp?returnTo=/a&returnTo=/b'), '/home')
})

t.test('a login returns to the page that a guard turned away', async (t) => {
  const { app, passport, browser } = await createOAuthSite(t)
  app.get('/orders', { onRequest: passport.guard({ redirectTo: '/login' }) }, async () => 'orders')
  const owner = browser()
  await owner.get('/orders?page=2')
  t.equal(await owner.logIn('/auth/corp'), '/orders?page=2')
  t.equal(await owner.logIn('/auth/corp'), '/home')
})
