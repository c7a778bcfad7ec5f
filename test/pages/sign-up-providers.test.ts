import { oauthLogin } from 'fastify-passport-control/oauth'
import t from 'tap'
import { providerFor } from '../oauth/support/site.js'
import { startStandIn } from '../oauth/support/stand-in.js'
import { ada, BASE_URL, createSite, signUp, whoIs } from './support/site.js'

const attributes = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } }

async function setUp (t, own = {}, options = {}) {
  const providers = [providerFor(await startStandIn(t))]
  const first = ({ app, passport, accounts }) =>
    app.register(oauthLogin, { passport, accounts, baseUrl: BASE_URL, prefix: '/auth', providers, ...own })
  const site = await createSite(t, { attributes, first, ...options })
  const viaCorp = async (user) => (await user.open('/notes?a=1')).click('Continue with Corp')
  const nameOf = async () => (await site.accounts.admin.list()).items[0].attributes.name
  return { ...site, viaCorp, nameOf }
}

t.test('a link by address keeps what this browser typed, and tells any other', async (t) => {
  for (const isSame of [true, false]) {
    const options = { attributesFromProfile: () => ({ name: 'From Corp' }) }
    const { browser, viaCorp, nameOf, canLogIn, lastSent } = await setUp(t, { linkByEmail: ['corp'] }, options)
    const user = browser()
    await signUp(isSame ? user : browser(), ada, { Name: 'Typed' })
    t.equal((await viaCorp(user)).url, '/notes?a=1')
    t.strictSame([await nameOf(), await canLogIn(ada)], isSame ? ['Typed', true] : ['From Corp', false])
    const told = [lastSent('sign-up-dropped'), (await user.open('/account')).notice]
    t.strictSame(told.map(Boolean), [!isSame, !isSame])
  }
})

t.test('a sign-up through a provider is asked for what its profile lacks', async (t) => {
  const { browser, viaCorp, nameOf } = await setUp(t)
  const page = await viaCorp(browser())
  t.equal((await page.submit('Continue', { Name: 'Ada' })).url, '/notes?a=1')
  t.equal(await nameOf(), 'Ada')
})

t.test('a provider\'s login is not held where no page would lead it on', async (t) => {
  const setUps = [
    [{ mfaRedirect: '/mine' }, {}],
    [{}, { pages: { pages: { secondFactor: '/mine' } } }],
    [{}, { pages: { pages: { completeSignUp: false } } }]
  ]
  for (const [own, options] of setUps) {
    const { browser, viaCorp } = await setUp(t, own, options)
    const user = browser()
    t.strictSame([(await viaCorp(user)).url, await whoIs(user)], ['/notes?a=1', ada.email])
  }
})
