// Without JavaScript, a browser drops the reply to the first click, cookies and all.
import { emailLogin } from 'fastify-passport-control/email-login'
import t from 'tap'
import { appCode } from '../accounts/mfa/enrolled.js'
import { sessionPlugins } from '../support/app.js'
import { ada, codesOn, createSite, credentials, keyOn, whoIs } from './support/site.js'

const CLICKS = {
  async 'one after the other' (user, request) {
    await user.send(request)
    return user.go(request)
  },
  async 'at once' (user, request) {
    return user.follow((await Promise.all([user.send(request), user.send(request)]))[1])
  }
}
const NOTES = `Notes of ${ada.email}`

async function askForMail (site, user) {
  const form = await (await user.open('/notes')).click('Log in by e-mail')
  return { page: await form.submit('Send me a link', { 'E-mail address': ada.email }), ...site.lastSent('email-login') }
}

for (const sessions of sessionPlugins) {
  for (const [name, twice] of Object.entries(CLICKS)) {
    t.test(`two clicks ${name} log in with a mail and a backup code, on ${sessions}`, async (t) => {
      const site = await createSite(t, { sessions, features: [emailLogin()] })
      const { id } = await site.add()
      const [byCode, byLink, elsewhere, user] = [1, 2, 3, 4].map(() => site.browser())
      const first = await askForMail(site, byCode)
      t.equal((await twice(byCode, first.page.fill('Log in', { Code: first.code }))).text, NOTES)
      const { url } = await askForMail(site, byLink)
      t.equal((await twice(byLink, (await byLink.open(url)).fill('Log in'))).text, NOTES)
      const third = await askForMail(site, site.browser())
      await twice(elsewhere, (await elsewhere.open(third.url)).fill('Log in', { Code: third.code }))
      t.equal(await whoIs(elsewhere), ada.email)
      t.equal((await site.accounts.admin.listSessions(id)).length, 3, 'one login each')

      const { codes } = await site.addApp(byCode)
      const mail = await askForMail(site, user)
      const challenged = await twice(user, mail.page.fill('Log in', { Code: mail.code }))
      const form = await challenged.submit('Use a backup code')
      t.equal((await twice(user, form.fill('Verify', { 'Backup code': codes[0] }))).text, NOTES)
      t.equal((await site.accounts.mfa.status(id)).backupCodesLeft, 1)
    })

    t.test(`two clicks ${name} add a required factor and show its codes, on ${sessions}`, async (t) => {
      const site = await createSite(t, { sessions, mfa: { required: true, backupCodes: 2 } })
      await site.add()
      const user = site.browser()
      const offer = await (await user.open('/notes')).submit('Log in', credentials())
      const form = await offer.submit('Set up an authenticator app')
      const page = await twice(user, form.fill('Turn on', { Code: appCode(keyOn(form)) }))
      t.strictSame([codesOn(page).length, await whoIs(user)], [2, ada.email])
    })
  }
}

t.test('the same mail in another form logs nobody in, and nor does the same form after a logout', async (t) => {
  const site = await createSite(t, { features: [emailLogin()] })
  const { id } = await site.add()
  const [user, other] = [site.browser(), site.browser()]
  const { url, code } = await askForMail(site, site.browser())
  const [own, copy] = [await user.open(url), await other.open(url)].map((page) => page.fill('Log in', { Code: code }))
  await user.go(own)
  await other.go(copy)
  t.strictSame([await whoIs(user), await whoIs(other)], [ada.email, undefined])
  await site.accounts.admin.revokeSessions(id)
  await user.go(own)
  t.equal(await whoIs(user), undefined)
})

t.test('a password form that is sent again makes a login of its own, and revives no old cookie', async (t) => {
  const site = await createSite(t)
  const { id } = await site.add()
  const [user, thief] = [site.browser(), site.browser()]
  const form = (await user.open('/notes')).fill('Log in', credentials())
  const first = await user.send(form)
  thief.keep(first)
  t.equal(await whoIs(thief), ada.email)
  await site.accounts.admin.revokeSessions(id)
  t.equal((await user.go(form)).text, NOTES)
  thief.keep(first)
  t.equal(await whoIs(thief), undefined)
  t.equal((await user.go(form)).text, NOTES, 'nor does it fail while that login lasts')
})
