import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { appCode } from '../accounts/mfa/enrolled.js'
import { ada, codesOn, createSite, credentials, keyOn, NEW_PASSWORD, signUp, whoIs } from './support/site.js'

const attributes = { type: 'object', required: ['name'], properties: { name: { type: 'string', maxLength: 9 } } }
const STEP = '/login/complete-sign-up'

async function setUp (t, options = {}) {
  const site = await createSite(t, { attributes, features: [emailLogin({ signUp: true })], ...options })
  async function byMail (user) {
    const form = await (await user.open('/notes?a=1')).click('Log in by e-mail')
    const page = await form.submit('Send me a link', { 'E-mail address': ada.email })
    return page.submit('Log in', { Code: site.lastSent('email-login').code })
  }
  async function reset (user) {
    await (await user.open('/forgot-password')).submit('Send the link', { 'E-mail address': ada.email })
    const form = await user.open(site.lastSent('reset-password').url)
    const page = await form.submit('Set the password', { 'New password': NEW_PASSWORD })
    return page.submit('Log in', { Password: NEW_PASSWORD })
  }
  const nameOf = async () => (await site.accounts.admin.list()).items[0].attributes.name
  return { ...site, byMail, reset, nameOf }
}

t.test('a mailed login keeps what this browser typed, and not what a stranger did', async (t) => {
  const { browser, byMail, nameOf, canLogIn, lastSent } = await setUp(t)
  const [user, stranger] = [browser(), { ...ada, password: NEW_PASSWORD }]
  await signUp(browser(), stranger, { Name: 'Mallory' })
  await signUp(user, ada, { Name: 'Ada' })
  t.equal((await byMail(user)).url, '/notes?a=1')
  t.strictSame([await nameOf(), await canLogIn(ada), await canLogIn(stranger)], ['Ada', true, false])
  t.equal(lastSent('sign-up-dropped'), undefined)
})

t.test('a reset in the same browser keeps the attributes', async (t) => {
  const { browser, reset, nameOf, canLogIn } = await setUp(t)
  const user = browser()
  await signUp(user, ada, { Name: 'Ada' })
  t.equal((await reset(user)).path, '/account')
  t.strictSame([await nameOf(), await canLogIn(ada)], ['Ada', false])
})

t.test('another browser is told what has gone, and is asked for it', async (t) => {
  const { browser, byMail, nameOf, canLogIn, lastSent } = await setUp(t)
  await signUp(browser(), ada, { Name: 'Mallory' })
  const user = browser()
  let page = await byMail(user)
  t.match(page, { path: STEP, notice: /password and any details were not kept/ })
  t.match(lastSent('sign-up-dropped').text, /password reset/)
  t.strictSame([await whoIs(user), await nameOf(), await canLogIn(ada)], [undefined, undefined, false])
  t.equal((await user.open('/login/second-factor')).path, STEP)
  page = await page.submit('Continue')
  t.match(page.problemAt('Name'), /Fill in/)
  t.equal((await page.submit('Continue', { Name: 'Ada' })).url, '/notes?a=1')
  t.equal(await nameOf(), 'Ada')
})

t.test('so is one that resets, or confirms with another password', async (t) => {
  const first = await setUp(t)
  await signUp(first.browser(), ada, { Name: 'Mallory' })
  t.match(await first.reset(first.browser()), { path: STEP, notice: /details were not kept/ })

  const second = await setUp(t)
  await signUp(second.browser(), ada, { Name: 'Mallory' })
  const typed = { Password: NEW_PASSWORD }
  const page = await (await second.browser().open(second.lastSent('confirm-email').url)).submit('Confirm and continue', typed)
  t.match(await page.submit('Confirm and continue', typed), { path: STEP, notice: /details were not kept/ })
})

t.test('without attributes, the notice waits for the next page, and shows once', async (t) => {
  const { browser, byMail } = await setUp(t, { attributes: undefined })
  await signUp(browser())
  const user = browser()
  t.equal((await byMail(user)).url, '/notes?a=1')
  t.match((await user.open('/account')).notice, /set a password/)
  t.equal((await user.open('/account')).notice, undefined)
})

t.test('a sign-up by mail is asked at every login until it answers, and a double click logs in', async (t) => {
  const { browser, byMail } = await setUp(t)
  t.equal((await byMail(browser())).path, STEP)
  const user = browser()
  const click = (await byMail(user)).fill('Continue', { Name: 'Ada' })
  await user.send(click)
  t.strictSame([(await user.go(click)).url, await whoIs(user)], ['/notes?a=1', ada.email])
  t.equal((await byMail(browser())).url, '/notes?a=1')
})

t.test('a required enrolment shows its backup codes before the step', async (t) => {
  const { browser, byMail } = await setUp(t, { mfa: { required: true, backupCodes: 2 } })
  const user = browser()
  let page = await (await byMail(user)).submit('Set up an authenticator app')
  page = await page.submit('Turn on', { Code: appCode(keyOn(page)) })
  t.strictSame([codesOn(page).length, await whoIs(user)], [2, undefined])
  t.strictSame(codesOn(await browser().open(page.url)), [])
  page = await page.submit('I have saved them')
  t.equal((await page.submit('Continue', { Name: 'Ada' })).url, '/notes?a=1')
})

t.test('an account that merely lacks the attribute is not held', async (t) => {
  const { add, browser } = await setUp(t)
  await add()
  t.equal((await (await browser().open('/notes')).submit('Log in', credentials())).url, '/notes')
})

t.test('nobody is held where the page or its route is off', async (t) => {
  for (const off of [{ pages: { pages: { completeSignUp: false } } }, { plugin: { routes: { setAttributes: false } } }]) {
    const { browser, byMail } = await setUp(t, off)
    t.equal((await byMail(browser())).url, '/notes?a=1')
  }
  await t.rejects(setUp(t, { askForAttributes: true, pages: { pages: { completeSignUp: false } } }), /pages.completeSignUp/)
})
