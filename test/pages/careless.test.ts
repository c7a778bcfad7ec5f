import t from 'tap'
import { appCode, stopClock } from '../accounts/mfa/enrolled.js'
import { ada, bob, codesOn, createSite, credentials, keyOn, NEW_PASSWORD, PROOF, signUp, whoIs } from './support/site.js'

t.test('two tabs each return to their own page, through a second factor too', async (t) => {
  const wait = stopClock(t)
  const site = await createSite(t, {
    last: ({ app, passport }) => {
      app.get('/other', { onRequest: passport.guard({ redirectTo: '/login' }) }, async () => 'Other')
    }
  })
  await site.add()
  let user = site.browser()
  let tabs = [await user.open('/notes?a=1'), await user.open('/other')]
  t.equal((await tabs[0].submit('Log in', credentials())).url, '/notes?a=1')
  t.equal((await tabs[1].submit('Log in', credentials())).url, '/other')

  const { key } = await site.addApp(user)
  wait(30)
  user = site.browser()
  tabs = [await user.open('/notes'), await user.open('/other')]
  tabs = [await tabs[0].submit('Log in', credentials()), await tabs[1].submit('Log in', credentials())]
  t.equal((await tabs[0].submit('Verify', { Code: appCode(key) })).url, '/notes')
  t.equal((await (await tabs[1].reload()).click('Continue')).url, '/other')
})

/** Each sends a form twice with the same cookies, and gives the page that the user then sees. */
const REPEATS = {
  'a lost reply': async (user, request) => {
    await user.send(request)
    return user.go(request)
  },
  'a double click': async (user, request) => {
    const [first, second] = await Promise.all([user.send(request), user.send(request)])
    user.keep(first)
    return user.follow(second)
  },
  'a second click after the reply': async (user, request) => {
    user.keep(await user.send(request))
    return user.go(request)
  }
}

for (const [name, twice] of Object.entries(REPEATS)) {
  // The backup codes of a factor that a logged-in user adds are only in the first reply.
  const isLost = name === 'a lost reply'

  t.test(`${name} on confirmation, reset, login, change of password and deletion`, async (t) => {
    const site = await createSite(t)
    const user = site.browser()
    await twice(user, (await user.open('/sign-up')).fill('Sign up', credentials()))
    let page = await user.open(site.lastSent('confirm-email').url)
    page = await twice(user, page.fill('Confirm and continue', page.labels.length > 0 ? { Password: ada.password } : {}))
    t.strictSame([page.status, page.problems, await whoIs(user)], [200, [], ada.email])
    t.ok(await site.canLogIn(ada))

    await site.accounts.requestPasswordReset(ada)
    page = await user.open(site.lastSent('reset-password').url)
    page = await twice(user, page.fill('Set the password', { 'New password': NEW_PASSWORD }))
    t.match(page.text, /Your password is set/)

    page = await twice(user, (await user.open('/notes')).fill('Log in', credentials({ ...ada, password: NEW_PASSWORD })))
    t.equal(page.text, `Notes of ${ada.email}`)

    page = await user.open('/account/password')
    page = await twice(user, page.fill('Set the password', { 'Current password': NEW_PASSWORD, 'New password': ada.password }))
    t.strictSame([page.path, page.problems, await whoIs(user)], ['/account', [], ada.email])

    page = await twice(user, (await user.open('/account/delete')).fill('Delete my account', PROOF))
    t.strictSame([page.url, page.problems, await site.canLogIn(ada)], ['/login', [], false], 'the next login is not led to deletion')
  })

  t.test(`${name} on the first code, a step-up and a login's code`, async (t) => {
    const wait = stopClock(t)
    const site = await createSite(t)
    await site.add()
    const user = await site.loggedIn()
    let page = await (await user.open('/account/second-factors/totp')).submit('Continue', PROOF)
    const key = keyOn(page)
    page = await twice(user, page.fill('Turn on', { Code: appCode(key) }))
    t.strictSame([page.path, page.problems, await whoIs(user)], ['/account/backup-codes', [], ada.email])
    t.ok(isLost ? page.actions.includes('Make new codes') : codesOn(page).length === 2)

    wait(600)
    page = await (await user.open('/account/email')).submit('Use your authenticator app')
    page = await twice(user, page.fill('Verify', { Code: appCode(key) }))
    t.strictSame([page.path, page.problems, await whoIs(user)], ['/account/email', [], ada.email])

    wait(30)
    const other = site.browser()
    page = await (await other.open('/notes')).submit('Log in', credentials())
    page = await twice(other, page.fill('Verify', { Code: appCode(key) }))
    t.equal(await whoIs(other), ada.email)
    t.match(page.url, /notes$/)
  })
}

t.test('a reload or a wrong code keeps the QR code, and the backup codes last until they are saved', async (t) => {
  const site = await createSite(t)
  await site.add()
  await site.add(bob)
  const user = await site.loggedIn()
  const setup = await (await user.open('/account/second-factors/totp')).submit('Continue', PROOF)
  const wrong = await (await setup.reload()).submit('Turn on', { Code: '12345' })
  t.strictSame([keyOn(wrong), wrong.all('img.fpc-qr').length], [keyOn(setup), 1])
  t.match(wrong.problemAt('Code'), /wrong/)
  const codes = await wrong.submit('Turn on', { Code: appCode(keyOn(setup)).replace(/.../, ' $& ') })
  t.strictSame([codesOn(codes).length, codesOn(await codes.reload())], [2, codesOn(codes)])
  t.equal((await setup.reload()).path, '/account')

  const next = await site.loggedIn(bob)
  next.cookies['__Host-pages_codes'] = user.cookies['__Host-pages_codes']
  t.strictSame(codesOn(await next.open(codes.url)), [], 'the next user of the browser does not see them')
  await codes.submit('I have saved them')
  t.strictSame(codesOn(await codes.reload()), [])
})

t.test('a code by mail is set up, and asked for at login', async (t) => {
  const site = await createSite(t)
  await site.add()
  const code = () => ({ Code: site.lastSent('mfa-code').code })
  let page = await (await (await site.loggedIn()).open('/account/second-factors/email')).submit('Continue', PROOF)
  const [backup] = codesOn(await page.submit('Turn on', code()))
  const begin = async () => (await site.browser().open('/notes')).submit('Log in', credentials())
  page = await (await begin()).submit('Send a code by e-mail')
  t.equal((await page.submit('Verify', code())).path, '/notes')
  page = await (await begin()).submit('Use a backup code')
  t.equal((await page.submit('Verify', { 'Backup code': backup })).path, '/notes')
})

t.test('a refused form keeps what was typed but no secret, however large it is', async (t) => {
  const site = await createSite(t, { attributes: { type: 'object', properties: { bio: { type: 'string', maxLength: 5000 } } } })
  for (const bio of ['Short', 'Long\n'.repeat(700).trim()]) {
    const user = site.browser()
    const page = await signUp(user, { ...ada, password: 'tiny-1' }, { 'Bio (optional)': bio })
    t.strictSame([page.value('E-mail address'), page.value('Bio (optional)').replaceAll('\r', '')], [ada.email, bio])
    t.match(page.problemAt('Password'), /too short/)
    t.notMatch(page.body, 'tiny-1')
    t.ok(user.replies.every(({ headers }) => String(headers['set-cookie']).length < 4000))
    t.strictSame((await page.reload()).problems, [])
  }
})
