// The whole flow against oidc-provider, which shares no code with the stand-in of the other tests.
import { oidc } from 'fastify-passport-control/oauth'
import t from 'tap'
import { startLocalProvider } from '../../examples/local-provider.js'
import { sessionPlugins } from '../support/app.js'
import { BASE_URL, createOAuthSite, NEEDS_LOGIN, useClock } from './support/site.js'

const DAY = 24 * 3600

for (const sessions of sessionPlugins) {
  t.test(sessions, async (t) => {
    const { close, ...local } = await startLocalProvider({ redirectUri: `${BASE_URL}/auth/corp/callback` })
    t.teardown(close)
    const site = await createOAuthSite(t, { sessions, host: { session: { expiry: 7 * DAY } }, providers: [oidc({ name: 'corp', ...local })] })
    site.app.get('/note', async (request) => {
      if (request.query.text) request.session.set('note', request.query.text)
      return { note: request.session.get('note') }
    })
    const statusOfPictures = async (token) => (await fetch(`${local.issuer}/api/pictures`, { headers: { authorization: `Bearer ${token}` } })).status

    await t.test('a login gives the profile, the tokens and a new session', async (t) => {
      const browser = site.browser()
      await browser.get('/note?text=planted')
      const cookies = { ...browser.cookies }
      t.equal(await browser.logIn('/auth/corp'), '/home')
      t.strictSame(await browser.user(), { id: 'ada' })

      const { profile: { raw, ...profile }, tokens } = site.identities.at(-1)
      t.strictSame(profile, { provider: 'corp', id: 'ada', email: 'ada@example.com', emailVerified: true, name: 'ada', username: 'ada' })
      t.equal(raw.iss, local.issuer)
      t.match(tokens, { accessToken: await browser.token(), refreshToken: String, expiresAt: Number, scopes: ['openid', 'email', 'profile'] })
      t.strictSame((await browser.get('/note')).json(), {})
      t.equal((await site.app.inject({ url: '/me', cookies })).json().user, null)
      t.strictSame(Object.keys(browser.cookies), Object.keys(cookies), 'the cookie of the pending login has gone')
    })

    await t.test('logins begun in two tabs both work, in either order', async (t) => {
      for (const order of [[0, 1], [1, 0]]) {
        const browser = site.browser()
        const tabs = [await browser.begin('/auth/corp?returnTo=/tab/0'), await browser.begin('/auth/corp?returnTo=/tab/1')]
        for (const tab of order) t.equal((await browser.get(tabs[tab])).headers.location, `/tab/${tab}`)
      }
    })

    await t.test('a cancelled login leaves the one before', async (t) => {
      const browser = site.browser()
      t.equal(await browser.logIn('/auth/corp', { cancel: '1' }), '/login?error=access_denied')
      t.equal(await browser.user(), null)
      await browser.logIn('/auth/corp', { name: 'bob' })
      await browser.logIn('/auth/corp', { cancel: '1' })
      t.strictSame(await browser.user(), { id: 'bob' })
    })

    await t.test('a code from another browser\'s login fails PKCE', async (t) => {
      const browser = site.browser()
      const code = /code=[^&]+/.exec(await site.browser().begin('/auth/corp', { name: 'bob' }))[0]
      t.equal((await browser.get((await browser.begin('/auth/corp')).replace(/code=[^&]+/, code))).headers.location, '/login?error=provider_error')
      t.equal(await browser.user(), null)
    })

    await t.test('tokens stay fresh through rotations, until the grant ends', async (t) => {
      const advance = useClock(t)
      const browser = site.browser()
      await browser.logIn('/auth/corp')
      for (let round = 0; round < 2; round++) {
        const old = await browser.token()
        advance(200)
        t.equal(await statusOfPictures(old), 401)
        const tokens = new Set(await Promise.all([browser.token(), browser.token(), browser.token()]))
        t.equal(tokens.size, 1)
        t.equal(await statusOfPictures([...tokens][0]), 200)
      }
      advance(2 * DAY)
      t.match(await browser.token(), NEEDS_LOGIN)
    })
  })
}
