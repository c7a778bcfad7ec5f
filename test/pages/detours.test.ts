import { emailLogin } from 'fastify-passport-control/email-login'
import { oauthLogin } from 'fastify-passport-control/oauth'
import t from 'tap'
import { providerFor } from '../oauth/support/site.js'
import { startStandIn } from '../oauth/support/stand-in.js'
import { ada, BASE_URL, bob, createSite, credentials, NEW_PASSWORD, PROOF, whoIs } from './support/site.js'

const ASKED = '/notes?a=1'
const AGAIN = `/login?again=1&returnTo=${encodeURIComponent(ASKED)}`
const atCorp = (sub) => ({ sub, email: `${sub}@example.com`, email_verified: true })

async function setUp (t, own = {}) {
  const corp = await startStandIn(t)
  const providers = [providerFor(corp)]
  const first = ({ app, passport, accounts }) =>
    app.register(oauthLogin, { passport, accounts, baseUrl: BASE_URL, prefix: '/auth', providers, ...own })
  const site = await createSite(t, { first, features: [emailLogin({ signUp: true })] })
  const count = async () => (await site.accounts.admin.list()).items.length
  const viaCorp = async (user) => (await user.open('/login')).click('Continue with Corp')
  function cancelOnce () {
    corp.routes['/authorize'] = ({ query }) => {
      delete corp.routes['/authorize']
      return { status: 302, headers: { location: `${query.redirect_uri}?error=access_denied&state=${query.state}` } }
    }
  }
  async function askForMail (page, email) {
    const form = await page.click('Log in by e-mail')
    return form.submit('Send me a link', { 'E-mail address': email })
  }
  return { ...site, corp, count, viaCorp, cancelOnce, askForMail }
}

t.test('logging in again through a provider accepts only the same account, and returns to the change', async (t) => {
  const { browser, corp, count, viaCorp, add, accounts } = await setUp(t, { linkByEmail: ['corp'] })
  const unlinked = await add(bob)
  const user = browser()
  for (const [sub, visitor] of [['eve', browser()], ['ada', user]]) {
    corp.user = atCorp(sub)
    await viaCorp(visitor)
  }
  const later = Date.now() + 3_600_000
  t.capture(Date, 'now', () => later)

  let page = await user.open('/account/delete')
  t.match(page.text, `Use the same account, ${ada.email}.`)
  for (const sub of ['eve', 'bob', 'newcomer']) {
    corp.user = atCorp(sub)
    page = await page.click('Continue with Corp')
    t.match(page.problems, [/not for this account/], sub)
    t.strictSame([await whoIs(user), await count()], [ada.email, 3])
  }
  t.strictSame(await accounts.listIdentities(unlinked.id), [])
  corp.user = atCorp('ada')
  page = await page.click('Continue with Corp')
  t.equal(page.url, '/account/delete')
  t.match(page.text, `This is for the account ${ada.email}.`)
})

t.test('logging in again by password or mail accepts only the same account', async (t) => {
  const { add, loggedIn, count, askForMail, lastSent } = await setUp(t)
  await Promise.all([add(), add(bob)])
  const user = await loggedIn()
  const refused = await (await user.open(AGAIN)).submit('Log in', credentials(bob))
  t.match(refused.problems, [/not for this account/])

  for (const email of [bob.email, 'newcomer@example.com']) {
    const page = await askForMail(refused, email)
    const { code, url } = lastSent('email-login')
    t.match((await page.submit('Log in', { Code: code })).problems, [/not for this account/])
    t.match((await (await user.open(url)).submit('Log in')).problems, [/not for this account/])
  }
  t.strictSame([await whoIs(user), await count()], [ada.email, 2])
  const done = user.keep(await user.send(refused.fill('Log in', credentials())))
  t.equal(done.headers.location, ASKED)
})

t.test('a deliberate switch of accounts is possible', async (t) => {
  const { add, loggedIn } = await setUp(t)
  await Promise.all([add(), add(bob)])
  const user = await loggedIn()
  await (await (await user.open(AGAIN)).click('Log out to use another account')).submit('Log out')
  await (await user.open('/login')).submit('Log in', credentials(bob))
  t.equal(await whoIs(user), bob.email)
})

t.test('each grave page names its account', async (t) => {
  const { add, loggedIn } = await setUp(t)
  await add()
  const user = await loggedIn()
  const paths = ['delete', 'export', 'email', 'password', 'password/remove', 'providers/corp', 'second-factors/totp',
    'second-factors/totp/remove', 'backup-codes/new']
  for (const path of paths) t.match((await user.open(`/account/${path}`)).text, `for the account ${ada.email}.`, path)
})

t.test('the page that was asked for outlasts a cancelled login and a cancelled link', async (t) => {
  const { browser, cancelOnce, add, loggedIn, corp } = await setUp(t)
  const query = new URLSearchParams({ returnTo: ASKED })
  cancelOnce()
  const cancelled = await (await browser().open(`/login?${query}`)).click('Continue with Corp')
  t.strictSame(cancelled.problems, ['The login was cancelled.'])
  t.equal((await cancelled.click('Continue with Corp')).url, ASKED)

  await add({ ...bob, password: ada.password })
  corp.user = atCorp('bob')
  const form = await (await loggedIn({ ...bob, password: ada.password })).open(`/account/providers/corp?${query}`)
  cancelOnce()
  const page = await form.submit('Continue with Corp', PROOF)
  t.strictSame([page.path, page.problems], ['/account', ['You cancelled, so nothing was linked.']])
  t.equal((await page.click('Continue')).url, ASKED)
  t.equal((await form.submit('Continue with Corp', PROOF)).url, ASKED)
})

t.test('a mailed link leads there in another browser, and so does the one that replaces it', async (t) => {
  const { browser, lastSent, askForMail } = await setUp(t)
  const begin = () => browser().open(ASKED)
  const renew = async (kind, button) => {
    const dead = await browser().open(lastSent(kind).url.replace('token=', 'token=x'))
    await (await dead.click('Get a new link')).submit(button, { 'E-mail address': ada.email })
    return browser().open(lastSent(kind).url)
  }

  await (await (await begin()).click('Create an account')).submit('Sign up', credentials())
  const confirmation = await renew('confirm-email', 'Send the link')
  t.equal((await confirmation.submit('Confirm and continue', { Password: ada.password })).url, ASKED)

  const forgot = await (await begin()).click('Forgot your password?')
  await (await forgot.submit('Send the link', { 'E-mail address': ada.email })).submit('Send it again')
  const reset = await renew('reset-password', 'Send the link')
  const login = await reset.submit('Set the password', { 'New password': NEW_PASSWORD })
  t.equal((await login.submit('Log in', { Password: NEW_PASSWORD })).url, ASKED)

  await askForMail(await begin(), ada.email)
  const link = await renew('email-login', 'Send me a link')
  t.equal((await link.submit('Log in', { Code: lastSent('email-login').code })).url, ASKED)
})

t.test('a target on another site is neither mailed nor followed', async (t) => {
  const { browser, lastSent, askForMail } = await setUp(t)
  for (const target of ['//evil.example', '/\\evil.example', `${BASE_URL}.evil.example/`]) {
    const query = new URLSearchParams({ returnTo: target })
    const user = browser()
    await askForMail(await user.open(`/login?${query}`), ada.email)
    const { url } = lastSent('email-login')
    t.notMatch(url, 'evil')
    t.equal((await (await user.open(`${url}&${query}`)).submit('Log in')).url, '/account')
  }
})

t.test('the address of a refused login is offered on the next pages, until a login', async (t) => {
  const { browser, add } = await setUp(t)
  await add()
  const user = browser()
  const refused = await (await user.open('/login')).submit('Log in', { ...credentials(), Password: 'not the one' })
  for (const link of ['Forgot your password?', 'Log in by e-mail']) {
    t.equal((await refused.click(link)).value('E-mail address'), ada.email)
  }
  await refused.submit('Log in', credentials())
  t.equal((await user.open('/forgot-password')).value('E-mail address'), '')
})

t.test('a stranger gets neither a binding nor a host into the owner\'s mail', async (t) => {
  const { browser, add, lastSent } = await setUp(t)
  await add()
  const bound = await browser().open(`/forgot-password?returnTo=${encodeURIComponent('/notes#fpc-account=nobody')}`)
  await bound.submit('Send the link', { 'E-mail address': ada.email })
  const first = lastSent('reset-password').url
  t.notMatch(first, 'returnTo')
  await browser().send({
    method: 'POST',
    url: '/forgot-password?returnTo=https://other.example/',
    headers: { host: 'other.example', origin: BASE_URL, 'content-type': 'application/x-www-form-urlencoded' },
    payload: String(new URLSearchParams({ email: ada.email }))
  })
  t.not(lastSent('reset-password').url, first)
  t.notMatch(lastSent('reset-password').url, 'returnTo')
})

t.test('a binding is not for the next user of the browser, and a link cannot bring its own', async (t) => {
  const { add, loggedIn, accounts, lastSent } = await setUp(t)
  await add()
  const { id } = await add(bob)
  const user = await loggedIn()
  const crafted = await user.open(`/login?again=1&returnTo=${encodeURIComponent(`/account/delete#fpc-account=${id}`)}`)
  await crafted.submit('Log in', credentials(bob))
  t.equal(await whoIs(user), ada.email)

  await (await (await user.open(AGAIN)).click('Forgot your password?')).submit('Send the link', { 'E-mail address': ada.email })
  await (await user.open('/logout')).submit('Log out')
  await accounts.requestPasswordReset(bob)
  const login = await (await user.open(lastSent('reset-password').url)).submit('Set the password', { 'New password': NEW_PASSWORD })
  await login.submit('Log in', credentials({ ...bob, password: NEW_PASSWORD }))
  t.equal(await whoIs(user), bob.email)
})
