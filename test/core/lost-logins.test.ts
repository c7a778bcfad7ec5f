// Set-ups in which a login succeeds, and is gone by the next request.
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { registerSession } from '../support/app.js'
import { captureHints } from '../support/warnings.js'

/** Logs in twice over https, and gives the warnings. */
async function hintsOf (t, plugin, session, serialize = (user): unknown => user.id) {
  const { hints, server } = captureHints()
  const app = Fastify({ ...server, trustProxy: true })
  t.teardown(() => app.close())
  const passport = new Authenticator()
  passport.registerUserSerializer(async (user) => serialize(user))
  await registerSession(app, plugin, session)
  await app.register(passport.initialize())
  app.post('/', async (request) => request.logIn({ id: 1, getId: () => 1 }).then(() => 'in'))
  const headers = { 'x-forwarded-proto': 'https' }
  const logIn = async () => (await app.inject({ method: 'POST', url: '/', headers })).body
  t.strictSame([await logIn(), await logIn()], ['in', 'in'])
  return hints().map(({ code, msg }) => `${code}: ${msg}`)
}

const cookies = [
  ['__Host-session', { domain: 'example.com' }, /^FPC_WARN_COOKIE_PREFIX: .* __Host-session, since it has a domain/],
  ['__Host-session', { secure: false }, /^FPC_WARN_COOKIE_PREFIX: .*not secure/],
  ['__Secure-session', { secure: false }, /^FPC_WARN_COOKIE_PREFIX: .*not secure/],
  ['__Host-session', {}],
  ['__Secure-session', { domain: 'example.com' }],
  ['session', { domain: 'example.com' }]
] as const

for (const plugin of ['secure-session', 'session']) {
  t.test(`${plugin}: a cookie that breaks the rules of its prefix is named once`, async (t) => {
    for (const [cookieName, cookie, hint] of cookies) {
      const hints = await hintsOf(t, plugin, { cookieName, cookie: { path: '/', secure: true, ...cookie } })
      t.match(hints, hint ? { length: 1, 0: hint } : { length: 0 }, `${cookieName} ${JSON.stringify(cookie)}`)
    }
  })

  t.test(`${plugin}: so is a serializer that returns a function`, async (t) => {
    const hints = await hintsOf(t, plugin, {}, (user) => user.getId)
    t.match(hints, { length: 1, 0: /^FPC_WARN_SERIALIZER: .*returned a function/ })
  })
}

t.test('so is a __Host- cookie with a path of its own', async (t) => {
  const hints = await hintsOf(t, 'secure-session', { cookieName: '__Host-s', cookie: { path: '/app', secure: true } })
  t.match(hints, { length: 1, 0: /^FPC_WARN_COOKIE_PREFIX: .*its path/ })
})
