// The provider's session that a logout must end is that of the person at the browser.
import { accountPages } from 'fastify-passport-control/pages'
import t from 'tap'
import { providerFor } from '../../oauth/support/site.js'
import { addAccount, bearer, bob } from '../support/people.js'
import { BASE_URL } from '../support/site.js'
import { APP, codeIn, exchange, startOfLogin } from './app.js'
import { startRealProvider } from './real-provider.js'
import { createSocialSite } from './site.js'

const FORM = { 'content-type': 'application/x-www-form-urlencoded', origin: BASE_URL }

async function createSite (t) {
  const provider = await startRealProvider(t)
  const oauth = {
    providers: [providerFor(provider, 'corp')],
    providerLogout: true,
    backChannelLogout: true,
    logoutRedirect: '/goodbye',
    appRedirects: [APP]
  }
  const site = await createSocialSite(t, { standIns: [provider, provider], oauth })
  const { app, accounts, passport } = site
  await app.register(accountPages, { accounts, passport })
  provider.deliver = async (url, payload) =>
    new Response(null, { status: (await app.inject({ method: 'POST', url, payload, headers: FORM })).statusCode })

  const [user, visit] = [site.browser(), provider.newVisitor()]
  const logIn = async (path = '/auth/corp') =>
    (await user.get(await visit((await user.get(path)).headers.location))).headers.location
  await logIn()
  const impersonation = `/auth/admin/accounts/${(await addAccount(accounts, bob)).id}/impersonate`
  const promote = async () => accounts.admin.addRole((await user.user()).id, 'admin')
  return { ...site, provider, user, visit, logIn, impersonation, promote }
}

async function createImpersonating (t) {
  const site = await createSite(t)
  await site.promote()
  await site.user.post(site.impersonation)
  t.equal((await site.user.user()).email, bob.email)
  return site
}

for (const path of ['/auth/corp/logout', '/logout']) {
  t.test(`${path} sends an administrator who impersonates to their own provider`, async (t) => {
    const { user, visit, logIn, provider, count } = await createImpersonating(t)
    const { location } = (await user.post(path, '', FORM)).headers
    t.match(location, `${provider.origin}/session/end`)
    t.strictSame([await count('sessions'), await visit(location)], [0, '/goodbye'])
    t.equal(await logIn('/auth/corp?prompt=none'), '/login?error=login_required')
  })
}

t.test('a logout at the provider ends the impersonation', async (t) => {
  const { user, visit, provider, count } = await createImpersonating(t)
  await visit(`${provider.origin}/session/end`)
  t.strictSame([await user.user(), await count('sessions')], [null, 0])
})

t.test('with tokens, the administrator keeps their own login and its session at the provider', async (t) => {
  const site = await createSite(t)
  await site.promote()
  const { path, codeVerifier } = startOfLogin()
  const own = (await exchange(site, { code: codeIn(await site.logIn(path)), codeVerifier })).json()
  const send = (url, tokens) => site.app.inject({ method: 'POST', url, headers: bearer(tokens) })
  const borrowed = (await send(site.impersonation, own)).json()
  t.strictSame((await send('/auth/corp/logout', borrowed)).json(), { url: null })
  t.match((await send('/auth/corp/logout', own)).json().url, 'id_token_hint')
})

t.test('the page that deletes an account leads to the provider\'s logout', async (t) => {
  const { user, visit, count, provider } = await createSite(t)
  const { location } = (await user.post('/account/delete', '', FORM)).headers
  t.match(location, `${provider.origin}/session/end`)
  t.strictSame([await visit(location), await count('accounts')], ['/goodbye', 1])
})
