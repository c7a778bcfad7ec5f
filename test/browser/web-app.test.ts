import { TOTP } from 'otpauth'
import t from 'tap'
import { createClock, DESKTOP, PHONE, startBrowser, startExample } from './visitor.js'

const skip = !process.env.FPC_TEST_CHROMIUM && 'set FPC_TEST_CHROMIUM to the path of Chromium'
const person = (name) => ({ email: `${name}@example.com`, password: 'plums in the icebox' })

t.setTimeout(400_000)
t.test('the web example in a browser', { skip, timeout: 400_000 }, async (t) => {
  const clock = createClock(t)
  const newVisitor = await startBrowser(t, await startExample(t, clock.nodeOptions))

  t.test('signing up by keyboard, with errors beside their fields', async (t) => {
    const visitor = await newVisitor(t, PHONE)
    const { page } = visitor
    await page.goto('/')
    await visitor.inspect('home-phone')
    await page.goto('/sign-up')
    t.strictSame(await page.locator('main input').evaluateAll((inputs) => inputs.map((input: any) => `${input.type} ${input.autocomplete}`)), ['email username', 'password new-password'])

    await page.keyboard.press('Tab')
    await page.keyboard.press('Enter')
    for (const text of [' Keys@Example.COM ', 'password123']) {
      await page.keyboard.press('Tab')
      await page.keyboard.type(text)
    }
    await visitor.press('Enter')
    t.match(await visitor.text('#password-note'), /most common/)
    await page.locator('#password[aria-invalid=true][aria-describedby=password-note]:focus').waitFor()
    await visitor.inspect('sign-up-error-phone')

    await page.keyboard.type(person('keys').password)
    await visitor.press('Enter')
    await visitor.logIn(person('keys'))
    t.match(await visitor.text('#password-note'), /not been confirmed/)

    await page.goto('/outbox')
    await visitor.inspect('outbox-phone')
    await visitor.openNewestMail()
    await visitor.submit({ Password: person('keys').password })
    t.match(await visitor.text(), /keys@example\.com/)
    await visitor.inspect('account-phone')
  })

  t.test('whoever confirms an address chooses its password', async (t) => {
    const [stranger, owner] = [await newVisitor(t), await newVisitor(t)]
    await stranger.page.goto('/sign-up')
    await stranger.submit({ 'E-mail address': 'owner@example.com', Password: person('').password })
    await owner.openNewestMail()
    await owner.click('Confirm and log in')
    t.match(await owner.text('#password-note'), /Type a password/)
    await owner.inspect('confirm')
    await owner.submit({ Password: 'known only to the owner' })
    await stranger.logIn(person('owner'))
    t.strictSame([owner.path(), stranger.path()], ['/account', '/login'])
  })

  t.test('remember me, sessions and activity', async (t) => {
    const [laptop, phone] = [await newVisitor(t), await newVisitor(t, PHONE, { userAgent: '<script>alert(1)</script>' })]
    await laptop.signUp(person('sessions'))
    await phone.page.goto('/account/sessions')
    t.equal(phone.path(), '/login')
    await phone.inspect('login-phone')
    await phone.page.getByLabel('Remember me').check()
    await phone.submit({ 'E-mail address': 'sessions@example.com', Password: person('').password })
    t.equal(phone.path(), '/account/sessions', 'back where the visitor was going')
    await phone.inspect('sessions-phone')

    await phone.context.clearCookies({ name: 'session' })
    await phone.page.goto('/account')
    t.match(await phone.text(), /remember me/)

    await laptop.page.goto('/account/sessions')
    t.ok((await laptop.text()).includes('<script>alert(1)</script>'), 'a user agent is shown as text')
    await laptop.inspect('sessions')
    await laptop.click('Revoke')
    await phone.page.reload()
    t.equal(phone.path(), '/login')

    await laptop.click('Activity', 'link')
    t.match(await laptop.text(), /session revoked[^]*remember-me[^]*email confirmed/)
    await laptop.inspect('activity')
    await laptop.click('Log out')
    await laptop.page.goto('/account')
    t.equal(laptop.path(), '/login')
  })

  t.test('a forgotten password', async (t) => {
    const [old, visitor] = [await newVisitor(t), await newVisitor(t, DESKTOP, { colorScheme: 'dark' })]
    await old.signUp(person('forgetful'))
    await visitor.page.goto('/forgot-password')
    await visitor.submit({ 'E-mail address': '"><img src=x onerror=alert(1)>' })
    t.equal(await visitor.page.getByLabel('E-mail address').inputValue(), '"><img src=x onerror=alert(1)>')
    await visitor.inspect('forgot-dark')
    await visitor.submit({ 'E-mail address': 'forgetful@example.com' })
    await visitor.openNewestMail()
    await visitor.submit({ 'New password': 'short' })
    t.match(await visitor.text('#password-note'), /at least 8/)
    await visitor.submit({ 'New password': 'so sweet and so cold' })
    t.match(await visitor.text('[role=status]'), /password is set/)
    await visitor.submit({ 'E-mail address': 'forgetful@example.com', Password: 'so sweet and so cold' })
    await old.page.reload()
    t.strictSame([visitor.path(), old.path()], ['/account', '/login'])
  })

  t.test('second factors', async (t) => {
    const user = person('careful')
    const visitor = await newVisitor(t)
    const { page } = visitor
    await visitor.signUp(user)
    await visitor.click('Second factors', 'link')
    await visitor.click('Set up Authenticator app', 'link')
    await visitor.submit({ Password: user.password })
    t.ok(await page.getByAltText('QR code').evaluate((image: any) => image.naturalWidth > 0), 'the QR code is drawn')
    await visitor.inspect('totp')
    const totp = new TOTP({ secret: (await visitor.text('#totp-key')).replaceAll(' ', '') })
    await visitor.submit({ Code: totp.generate() })
    const backupCodes = await page.locator('.codes code').allInnerTexts()
    await visitor.inspect('backup-codes')

    const newestCode = async () => /\d{6}/.exec((await (await page.request.get('/outbox')).text()).split('Your code for Example App:')[1])![0]
    await page.goto('/account/security/sms')
    t.match(await visitor.text(), /An app is safer/)
    await visitor.submit({ 'Phone number': '415 555 0123', Password: user.password })
    t.match(await visitor.text('#phone-note'), /country code/)
    await visitor.submit({ 'Phone number': '+1 (415) 555-0123', Password: user.password })
    await visitor.submit({ Code: await newestCode() })
    await visitor.click('Done', 'link')
    await visitor.inspect('second-factors')

    await visitor.click('Log out')
    await page.goto('/login/mfa')
    t.match(await visitor.text('[role=alert]'), /expired/)
    await visitor.logIn(user)
    await page.goto('/account')
    t.equal(visitor.path(), '/login', 'the password alone is no login')
    await visitor.logIn(user)
    await page.getByLabel('Backup code').check()
    await visitor.submit({ Code: backupCodes[0] })
    t.match(await visitor.text('#code-note'), /wrong/, 'the second method replaced these codes')
    await visitor.inspect('mfa-prompt')
    await visitor.click('Send a code by SMS')
    await visitor.submit({ Code: await newestCode() })
    t.equal(visitor.path(), '/account')

    const later = 6 * 60_000
    clock.setAhead(later)
    t.teardown(() => clock.setAhead(0))
    await page.goto('/account/email')
    await visitor.submit({ 'New e-mail address': 'moved@example.com', Password: user.password })
    t.equal(visitor.path(), '/account/step-up')
    await visitor.click('Continue')
    await visitor.submit({ Code: totp.generate({ timestamp: Date.now() + later }) })
    t.equal(visitor.path(), '/account/email', 'back at the change that asked for it')
    t.match(await visitor.text('[role=status]'), /Thank you/)
  })

  t.test('social login, and linking it to an account', async (t) => {
    const throughProvider = async (name) => {
      const visitor = await newVisitor(t)
      await visitor.page.goto('/login')
      await visitor.click('Continue with the local provider', 'link')
      await visitor.submit({ 'User name': name })
      return visitor
    }
    t.match(await (await throughProvider('social')).text(), /social@example\.com[^]*oauth local/)

    const owner = await newVisitor(t)
    await owner.signUp(person('linker'))
    t.match(await (await throughProvider('linker')).text('[role=alert]'), /already has an account/)
    await owner.click('Link the local provider', 'link')
    await owner.submit({ Password: person('').password })
    await owner.submit({ 'User name': 'linker' })
    t.match(await (await throughProvider('linker')).text(), /linker@example\.com/)
  })

  t.test('roles, impersonation and bans', async (t) => {
    const [member, admin] = [await newVisitor(t), await newVisitor(t)]
    await member.signUp(person('member'))
    t.equal((await member.page.goto('/admin'))!.status(), 403)
    t.match(await member.text('nav'), /Log out/, 'refused, but still logged in')

    await admin.page.goto('/')
    await admin.inspect('home')
    await admin.logIn({ email: await admin.text('#admin-email'), password: await admin.text('#admin-password') })
    await admin.click('Admin', 'link')
    await admin.submit({ Address: 'member' })
    await admin.submit({ 'Roles of member@example.com': 'editor, <b>' })
    t.match(await admin.text('#roles-note'), /letters, digits/)
    t.equal(await admin.page.locator('[aria-invalid]:focus').inputValue(), 'editor, <b>')
    await admin.inspect('admin-error')
    await admin.submit({ 'Roles of member@example.com': 'editor, author' })
    t.equal(await admin.page.locator('tbody tr').count(), 1, 'the search is kept')
    await admin.inspect('admin')
    await member.page.goto('/account')
    t.match(await member.text(), /editor, author/)

    await admin.click('Impersonate member@example.com')
    t.match(await admin.text('header'), /acting as\s+member@example\.com/)
    await admin.inspect('impersonating')
    await admin.click('Go back to your own account')
    await admin.click('Ban member@example.com')
    await admin.page.setViewportSize(PHONE)
    await admin.inspect('admin-phone')
    await member.logIn(person('member'))
    t.match(await member.text('[role=alert]'), /banned/)
  })

  t.test('the playground and the API reference', async (t) => {
    const visitor = await newVisitor(t)
    const { page } = visitor
    const send = async () => {
      await visitor.click('Send the request')
      return (await page.locator('.timeline p').allInnerTexts()).map((line) => line.split(/\s+/).slice(0, 2).join(' '))
    }
    await page.goto('/playground')
    t.strictSame(await send(), ['session passed', 'api-key rejected', 'service-jwt authenticated'])
    await visitor.inspect('playground')
    await page.getByLabel('JWT', { exact: true }).fill('spoilé')
    t.strictSame(await send(), [])
    t.match(await visitor.text('#jwt-note'), /ASCII/)
    await page.getByLabel('JWT', { exact: true }).fill('spoiled')
    t.strictSame(await send(), ['session passed', 'api-key rejected', 'service-jwt rejected'])
    await page.getByLabel('Send an API key').check()
    t.strictSame(await send(), ['session passed', 'api-key authenticated'])
    await visitor.signUp(person('player'))
    await page.goto('/playground')
    t.strictSame(await send(), ['session authenticated'])

    await visitor.click('API', 'link')
    t.match(await page.locator('[data-path="/api/auth/login"]').innerText(), /login/)
  })
})
