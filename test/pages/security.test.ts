import t from 'tap'
import { appCode, stopClock } from '../accounts/mfa/enrolled.js'
import { captureLog } from '../oauth/support/site.js'
import { ada, BASE_URL, bob, createSite, credentials, NEW_PASSWORD, PROOF, root, signUp, whoIs } from './support/site.js'

const attributes = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } }

t.test('returnTo cannot leave the site', async (t) => {
  const site = await createSite(t, { attributes })
  await site.add(ada, { attributes: { name: 'Ada' } })
  const user = await site.loggedIn()
  const targets = [
    '//evil.example', '/\\evil.example', '/%2fevil.example', '/\t/evil.example', 'https://evil.example', 'javascript:evil',
    `${BASE_URL}.evil.example`, `${BASE_URL}@evil.example`
  ]
  for (const target of targets) {
    const query = `?returnTo=${encodeURIComponent(target)}`
    const login = await site.browser().send({ url: `/login${query}`, payload: String(new URLSearchParams(ada)) })
    const profile = await user.send({ url: `/account/profile${query}`, payload: 'attributes.name=Ada' })
    t.strictSame([login.headers.location, profile.headers.location], ['/account', '/account'], target)
    t.notMatch((await user.open(`/login${query}`)).all('a').map((link) => link.getAttribute('href')).join(), /evil/)
  }
})

t.test('no secret is in a log, or readable in a cookie', async (t) => {
  const { lines, server } = captureLog()
  const site = await createSite(t, { server })
  const user = site.browser()
  await signUp(user, { ...ada, email: 'no address' })
  await signUp(user)
  await (await user.open(site.lastSent('confirm-email').url)).submit('Confirm and continue')
  const { key, codes } = await site.addApp(user)
  await site.accounts.requestPasswordReset(ada)
  let page = await (await user.open(site.lastSent('reset-password').url)).submit('Set the password', { 'New password': 'short' })
  await user.go({ ...page.fill('Set the password'), headers: { origin: 'https://evil.example', 'sec-fetch-site': 'cross-site' } })
  await user.go({ ...page.fill('Set the password'), headers: { 'content-type': 'text/xml' } })
  page = await page.submit('Set the password', { 'New password': NEW_PASSWORD })
  t.equal((await page.submit('Log in', { Password: NEW_PASSWORD })).path, '/login/second-factor', 'a reset does not skip the factor')

  const cookies = user.replies.flatMap((reply) => reply.cookies)
  const decoded = cookies.flatMap(({ value }) => value.split(/[.;:]/)).map((part) => Buffer.from(part, 'base64').toString())
  const seen = [...lines, ...cookies.map(({ value }) => value), ...decoded].join('\n')
  const secrets = [ada.password, NEW_PASSWORD, key, ...codes, ...site.outbox.flatMap(({ token }) => token ?? [])]
  t.ok(lines.length > 20)
  t.strictSame(secrets.filter((secret) => seen.includes(secret)), [])
  t.strictSame(cookies.filter(({ httpOnly, secure }) => !httpOnly || !secure), [])
})

t.test('a taken and a free address get the same answers', async (t) => {
  const site = await createSite(t)
  await site.add()
  const forms = [
    ['/sign-up', 'Sign up', { Password: NEW_PASSWORD }], ['/login', 'Log in', { Password: 'a wrong one' }],
    ['/forgot-password', 'Send the link', {}], ['/resend-confirmation', 'Send the link', {}]
  ] as const
  for (const [index, [path, button, typed]] of forms.entries()) {
    async function answersFor (email) {
      const user = site.browser()
      await (await user.open(path)).submit(button, { 'E-mail address': email, ...typed })
      const comparable = (body) => body.replaceAll(email, '').replaceAll(/name="fpc-form" value="[^"]+"/g, '')
      return user.replies.map(({ statusCode, headers, body, cookies }) =>
        [statusCode, headers.location, comparable(body), cookies.map(({ name, value }) => [name, value.length])])
    }
    t.strictSame(await answersFor(ada.email), await answersFor(`ad${index}@example.com`), path)
  }
})

t.test('a stranger\'s password and attributes never survive', async (t) => {
  const site = await createSite(t, { attributes, limits: { mailPerClient: false } })
  let count = 0
  for (const order of ['S', 'SO', 'OS', 'OSO', 'SOS']) {
    for (const [which, isElsewhere] of [[0, false], [-1, false], [-1, true]] as const) {
      const email = `owner${count++}@example.com`
      const [owner, stranger] = [site.browser(), site.browser()]
      for (const who of order) {
        if (who === 'O') await signUp(owner, { ...ada, email }, { Name: 'Owner' })
        else await signUp(stranger, { email, password: NEW_PASSWORD }, { Name: 'Stranger' })
      }
      const reader = isElsewhere ? site.browser() : owner
      const links = site.outbox.filter(({ to, kind }) => to === email && kind === 'confirm-email')
      let page = await reader.open(links.at(which).url)
      if (page.status === 400) page = await reader.open(links.at(-1).url)
      if (page.labels.includes('Password')) page = await page.submit('Confirm and continue')
      const typed = page.labels.includes('Password') ? { Password: ada.password } : {}
      if (page.path === '/confirm-email') page = await page.submit('Confirm and continue', typed)
      if (page.path === '/confirm-email') page = await page.submit('Confirm and continue', typed)
      if (page.path === '/login/complete-sign-up') await page.submit('Continue', { Name: 'Owner' })
      const { attributes: { name } } = await site.accounts.admin.find({ email })
      t.strictSame(
        [await whoIs(reader), await whoIs(stranger), await site.canLogIn({ ...ada, email }), name === 'Stranger'],
        [email, undefined, true, false], `${order}, link ${which}, elsewhere: ${isElsewhere}`)
    }
  }
})

t.test('a sensitive change needs the password and a recent second factor', async (t) => {
  const wait = stopClock(t)
  const site = await createSite(t)
  await site.add()
  const user = await site.loggedIn()
  const { key } = await site.addApp(user)
  const changes = ['email', 'password', 'delete', 'export', 'backup-codes/new', 'second-factors/email', 'second-factors/totp/remove']
  const post = (path, password) => user.go({
    url: `/account/${path}`,
    payload: String(new URLSearchParams({ email: bob.email, password, currentPassword: password, newPassword: NEW_PASSWORD }))
  })
  for (const path of changes.slice(0, 4)) t.strictSame((await post(path, 'wrong')).problems, ['The password is wrong.'], path)
  wait(1800)
  for (const path of changes) {
    t.strictSame([(await user.open(`/account/${path}`)).path, (await post(path, ada.password)).path], ['/step-up', '/step-up'], path)
  }
  let page = await (await user.open('/account/export')).submit('Use your authenticator app')
  page = await (await page.submit('Verify', { Code: appCode(key) })).submit('Download the file', PROOF)
  t.match(page, { headers: { 'content-disposition': /^attachment/ }, body: ada.email })

  const halfWay = await site.loggedIn()
  t.strictSame([await whoIs(halfWay), (await halfWay.open('/account')).path], [undefined, '/login'])
})

t.test('adminSecondFactor holds on every page of administration', async (t) => {
  const wait = stopClock(t)
  const site = await createSite(t, { plugin: { adminSecondFactor: true } })
  await site.add(root, { roles: ['admin'] })
  const { id } = await site.add()
  const admin = await site.loggedIn(root)
  t.match((await admin.open('/admin/accounts')).text, /has none yet/)
  const { key } = await site.addApp(admin)
  wait(600)
  for (const { method, url } of site.routes.filter(({ name }) => name.startsWith('admin'))) {
    t.equal((await admin.go({ method, url: url.replace(':id', id).replace(':action', 'ban') })).path, '/step-up', `${method} ${url}`)
  }
  let page = await (await admin.open(`/admin/accounts/${id}/ban`)).submit('Use your authenticator app')
  page = await page.submit('Verify', { Code: appCode(key) })
  t.equal((await page.submit('Ban')).notice, 'The account is banned.')
})

t.test('a policy refuses a login and its pages, and leaves a way out', async (t) => {
  let isAllowed = true
  const site = await createSite(t, { first: ({ passport }) => { passport.addPolicy(() => isAllowed) } })
  await site.add()
  const user = await site.loggedIn()
  isAllowed = false
  t.match(await (await site.browser().open('/login')).submit('Log in', credentials()), { path: '/login', problems: [/not allowed/] })
  const page = await user.open('/account')
  t.equal(page.status, 403)
  await (await page.click('Log out')).submit('Log out')
  isAllowed = true
  t.equal(await whoIs(user), undefined)
})
