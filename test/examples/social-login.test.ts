import t from 'tap'
import { startLocalProvider } from '../../examples/local-provider.js'
import { buildApp } from '../../examples/social-login/app.js'
import { localLogin, realLogins } from '../../examples/social-login/logins.js'
import { createBrowser } from '../oauth/support/browser.js'
import { providerFor, useClock } from '../oauth/support/site.js'
import { html, json, startStandIn } from '../oauth/support/stand-in.js'

const baseUrl = 'http://127.0.0.1:3000'

function visit (t, login) {
  const app = buildApp({ baseUrl, logins: [login] })
  app.log.level = 'silent'
  t.teardown(() => app.close())
  return createBrowser(app)
}

t.test('a visitor logs in at the local provider, sees pictures after the first token has expired, and logs out', async (t) => {
  const advance = useClock(t)
  const local = await startLocalProvider({ redirectUri: `${baseUrl}/auth/local/callback` })
  t.teardown(local.close)
  const browser = visit(t, localLogin(local))

  t.equal((await browser.get('/')).headers.location, '/login')
  const [, button] = /class="button" href="([^"]+)"/.exec((await browser.get('/login')).body)
  t.match((await browser.get(await browser.logIn(button, { cancel: '1' }))).body, 'You cancelled')
  t.equal(await browser.logIn(button), '/')
  for (const seconds of [0, 600]) {
    advance(seconds)
    const { body } = await browser.get('/')
    t.match(body, 'ada@example.com')
    t.equal(body.match(/<img src="data:image/g).length, 3)
  }

  t.equal((await browser.post('/logout', {}, { origin: 'https://other.example' })).statusCode, 403)
  await browser.post('/logout', {}, { origin: baseUrl })
  t.equal((await browser.get('/')).headers.location, '/login')
})

t.test('a provider\'s text stays text, an outage is told, and a revoked grant asks for a login', async (t) => {
  const advance = useClock(t)
  const standIn = await startStandIn(t, { user: { sub: 'ada', name: '<script>', email: '<script>' } })
  const read = () => [{ title: '"><script>', url: '"><script>' }]
  const browser = visit(t, { label: 'Corp', provider: providerFor(standIn), pictures: { url: `${standIn.origin}/user`, read } })
  await browser.logIn('/auth/corp')
  t.equal((await browser.get('/')).body.match(/&#60;script/g).length, 5)
  t.notMatch((await browser.get('/login?error=<script>')).body, '<script>')

  standIn.routes['/user'] = () => html(503)
  t.match((await browser.get('/')).body, 'could not be fetched')
  standIn.routes['/user'] = () => json({}, 401)
  standIn.revoke()
  for (const seconds of [0, 3600]) {
    advance(seconds)
    t.equal((await browser.get('/')).headers.location, '/login?error=login_required')
  }
})

// These are read, and never connected to.
t.test('real providers come from the environment', async (t) => {
  t.strictSame(realLogins({}), [])
  t.throws(() => realLogins({ GOOGLE_CLIENT_ID: 'id' }), /clientSecret/)
  const names = ['google', 'github', 'microsoft', 'facebook', 'x', 'linkedin', 'instagram', 'discord']
  const logins = realLogins(Object.fromEntries(names.flatMap((name) => ['ID', 'SECRET'].map((part) => [`${name.toUpperCase()}_CLIENT_${part}`, part]))))
  t.strictSame(logins.map(({ provider }) => provider.name), names)
  const { url, read } = logins[names.indexOf('instagram')].pictures
  t.match(url, 'https://graph.instagram.com/me/media?')
  t.strictSame(read({ data: [{ media_url: 'video', thumbnail_url: 'still' }] }), [{ title: 'Post', url: 'still' }])
})
