import { oauthLogin } from 'fastify-passport-control/oauth'
import { definePages } from 'fastify-passport-control/pages'
import t from 'tap'
import { stopClock } from '../accounts/support/interference.js'
import { providerFor } from '../oauth/support/site.js'
import { startStandIn } from '../oauth/support/stand-in.js'
import { ada, BASE_URL, bob, createSite, root, whoIs } from './support/site.js'

/** A site with only social login, at which root is logged in. */
async function setUp (t) {
  const corp = await startStandIn(t)
  const first = ({ app, passport, accounts }) =>
    app.register(oauthLogin, { passport, accounts, baseUrl: BASE_URL, prefix: '/auth', providers: [providerFor(corp)] })
  const site = await createSite(t, { passwords: false, first })
  async function logIn (email, sub = email) {
    corp.user = { sub, email, email_verified: true }
    const user = site.browser()
    await (await user.open('/login')).click('Continue with Corp')
    return user
  }
  const idOf = async (email) => (await site.accounts.admin.find({ email }))!.id
  const administrator = await logIn(root.email)
  await site.accounts.admin.setRoles(await idOf(root.email), ['admin'])
  return { ...site, corp, logIn, idOf, administrator }
}

t.test('a secured account goes back to its owner, who links a provider again', async (t) => {
  const { logIn, idOf, administrator, lastSent, browser, corp } = await setUp(t)
  const wait = stopClock(t)
  await logIn(ada.email, 'stolen')
  await (await administrator.open(`/admin/accounts/${await idOf(ada.email)}/secure`)).submit('Secure the account')
  const [{ url }, owner, scanner] = [lastSent('recover-account'), browser(), browser()]
  t.match((await scanner.open(url)).text, ada.email)
  t.equal(await whoIs(scanner), undefined)

  const account = await (await owner.open(url)).submit('Log in')
  t.match(account, { title: 'Your account', text: /add a way to log in/ })
  wait(1200)
  const deletion = await (await owner.open('/account/delete')).submit('Delete my account')
  t.equal(deletion.path, '/login', 'nothing else is allowed that late')
  corp.user = { sub: 'new', email: ada.email, email_verified: true }
  await (await owner.open('/account/providers/corp')).submit('Continue with Corp')
  t.notMatch((await owner.open('/account')).text, /add a way to log in/)
  t.equal(await whoIs(await logIn(ada.email, 'new')), ada.email)
  t.equal(await whoIs(await logIn(ada.email, 'stolen')), undefined)
  t.match(await scanner.open(url), { status: 400, text: /Contact us for a new one/ })
})

t.test('a colleague is sent a link, and can be sent another', async (t) => {
  const { administrator, outbox, browser } = await setUp(t)
  const form = await administrator.open('/admin/accounts/new')
  const page = await form.submit('Add the account', { 'E-mail address': bob.email })
  await (await page.click('Send a recovery link')).submit('Send a recovery link')
  t.strictSame(outbox.map(({ kind, to }) => [kind, to]), Array(2).fill(['recover-account', bob.email]))
  const colleague = browser()
  await (await colleague.open(outbox[1].url)).submit('Log in')
  t.equal(await whoIs(colleague), bob.email)
})

t.test('no page speaks of a password', async (t) => {
  const { administrator, routes, logIn, idOf } = await setUp(t)
  await logIn(ada.email)
  const target = `/admin/accounts/${await idOf(ada.email)}`
  const urls = [
    ...routes.filter(({ method, url }) => method === 'GET' && !url.includes(':')).map(({ url }) => url),
    ...['', '/secure', '/reset-factors', '/set-email', '/send-recovery'].map((action) => target + action),
    '/account/second-factors/email'
  ]
  for (const url of urls) t.notMatch((await administrator.open(url)).text, /password/i, url)
  const last = await (await administrator.open('/account/providers/corp/remove')).submit('Unlink')
  t.match(last.problems, [/only way to log in/])
  t.notMatch(last.text, /password/i)
})

t.test('a link still has its page beside an outside page of that name', async (t) => {
  const recoverAccount = { path: '/help', needs: 'anyone', show: () => ({ title: 'Help', content: '' }) } as const
  const site = await createSite(t, { passwords: false, pages: { extensions: [definePages({ pages: { recoverAccount } })] } })
  await site.accounts.admin.startRecovery((await site.accounts.admin.create({ email: ada.email })).id)
  const owner = site.browser()
  await (await owner.open(site.lastSent('recover-account').url)).submit('Log in')
  t.equal(await whoIs(owner), ada.email)
})
