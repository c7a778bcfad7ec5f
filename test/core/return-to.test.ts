import fc from 'fast-check'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { alice, createSite, wrongPassword } from '../support/site.js'

// These addresses are only compared with a Location header; nothing connects to them.
const host = 'site.example'
const allowed = 'https://app.example'

async function createLogin (t, plugin, authenticator = { returnToOrigins: [allowed] }) {
  const site = await createSite(t, plugin, { authenticator })
  site.route('/x', site.passport.authenticate('local', { successReturnToOrRedirect: '/home' }))
  const logIn = async (credentials = alice) => (await site.client.post('/x', credentials, { host })).headers.location
  const locationFor = async (returnTo) => {
    await site.client.post('/session', { returnTo })
    return logIn()
  }
  return { ...site, logIn, locationFor }
}

const followed = ['/', '/cart?a=1&b=%2F#top', '/a//b', '/?next=https://other.example', allowed, `${allowed}/cart?a=1`, `https://${host}/cart`]
const refused = [
  '//other.example', '///other.example', '/\\other.example', '\\\\other.example', '/\t/other.example', '/\n/other.example', ' //other.example',
  '/%2fother.example', '/%5Cother.example', '/%09/other.example', '%2f%2fother.example',
  'https://other.example', 'https:other.example', 'https:/other.example', 'javascript:void(0)', 'data:text/html,x', 'other.example',
  `${allowed}.other.example`, `${allowed}@other.example`, `${allowed}\\@other.example`, `${allowed}:8443`, 'http://app.example',
  `https://${host}.other.example`, `https://other.example/${allowed}`, `https://other.example#@${host}`, `blob:${allowed}/x`,
  '/a\r\nSet-Cookie: a=b', `/${'a'.repeat(2048)}`, '', 42, null, ['/cart'], { path: '/cart' }
]

for (const plugin of sessionPlugins) {
  for (const authenticator of [{}, { clearSessionOnLogin: false }, { clearSessionIgnoreFields: ['returnTo'] }]) {
    t.test(`${plugin}: returnTo outlasts a failed login and is used once with ${JSON.stringify(authenticator)}`, async (t) => {
      const { client, logIn } = await createLogin(t, plugin, authenticator)
      await client.post('/session', { returnTo: '/cart' })
      t.strictSame([await logIn(wrongPassword), await logIn(), await logIn()], [undefined, '/cart', '/home'])
    })
  }

  t.test(`${plugin}: returnTo is followed only within the site and returnToOrigins`, async (t) => {
    const { locationFor } = await createLogin(t, plugin)
    for (const target of followed) t.equal(await locationFor(target), target)
    for (const target of refused) t.equal(await locationFor(target), '/home', JSON.stringify(target).slice(0, 60))
    t.equal(await locationFor('/café/日'), '/caf%C3%A9/%E6%97%A5')
  })

  t.test(`${plugin}: no other origin is allowed by default`, async (t) => {
    const { locationFor } = await createLogin(t, plugin, {})
    t.equal(await locationFor(allowed), '/home')
  })
}

t.test('whatever returnTo holds, a browser ends up on the site or an allowed origin', async (t) => {
  const { locationFor } = await createLogin(t, 'secure-session')
  const piece = fc.constantFrom('/', '//', '\\', '.', '..', '@', ':', '?', '#', ' ', '\t', '\n', '\0', '%2f', '%5c', '%09', '%', '／', '。', '\u00ad', '\ud800', 'other.example', host, '443')
  const start = fc.constantFrom('', '/', '/', 'https:', 'https://', 'HTTP://', allowed, `https://${host}`)
  const targets = fc.tuple(start, fc.array(piece, { maxLength: 5 })).map(([first, rest]) => first + rest.join(''))
  let followedCount = 0
  await fc.assert(fc.asyncProperty(targets, async (target) => {
    const location = await locationFor(target)
    if (location !== '/home') followedCount++
    return location !== undefined && [`http://${host}`, `https://${host}`, allowed].includes(new URL(location, `http://${host}/x`).origin)
  }), { seed: 7, numRuns: 600 })
  t.ok(followedCount > 50 && followedCount < 550, 'both answers were exercised')
})

t.test('returnToOrigins takes only origins', async (t) => {
  for (const returnToOrigins of [allowed, ['app.example'], [`${allowed}/`], [`${allowed}/path`], ['*'], ['null'], [42]]) {
    t.throws(() => new Authenticator({ returnToOrigins }), { code: 'FPC_INVALID_OPTION', message: /"returnToOrigins"/ })
  }
})
