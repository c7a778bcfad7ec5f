// What a user and an administrator do once they are logged in.
import { readFileSync } from 'node:fs'
import { TOTP } from 'otpauth'
import t from 'tap'
import { createClock, startSite } from './servers.js'
import { inBrowser, person, startBrowser } from './visitor.js'

t.setTimeout(inBrowser.timeout)

const { password } = person('')
const IPHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1'
const attributes = {
  type: 'object',
  properties: {
    name: { type: 'string', maxLength: 80 },
    bio: { type: 'string', maxLength: 500, title: 'About you' },
    age: { type: 'integer', minimum: 13 },
    topics: { type: 'array', items: { enum: ['Maths', 'Music'] } },
    plan: { type: 'string', enum: ['free', 'pro'], readOnly: true }
  }
}

t.test('the pages of an account', inBrowser, async (t) => {
  const { accounts, baseUrl, lastSent } = await startSite(t, { attributes, pages: { secondFactors: ['totp', 'email', 'sms'] } })
  const newVisitor = await startBrowser(t, baseUrl)
  const loggedIn = async (t, name, fields = {}) => {
    const account = await accounts.admin.create({ ...person(name), ...fields })
    const visitor = await newVisitor(t)
    await visitor.logIn(person(name))
    return { ...visitor, account }
  }

  await t.test('the profile, the address and the password', async (t) => {
    const visitor = await loggedIn(t, 'ada')
    await visitor.click('Edit your profile')
    await visitor.page.getByLabel('Music').check()
    await visitor.submit({ 'Name (optional)': 'Ada', 'About you (optional)': 'Two\nlines', 'Age (optional)': '9' })
    t.match(await visitor.errorAtFocus(), /^attributes.age: .*13 or more/)
    await visitor.inspect('profile-error')
    await visitor.submit({ 'Age (optional)': '36' })
    t.strictSame((await accounts.admin.find(person('ada'))).attributes, { name: 'Ada', bio: 'Two\nlines', age: 36, topics: ['Music'] })
    await visitor.inspect('account')

    await visitor.click(/Change\s*: Password/)
    await visitor.submit({ 'Current password': 'not this one', 'New password': 'difference engine' })
    t.equal(await visitor.errorAtFocus(), 'currentPassword: The password is wrong.')
    await visitor.inspect('password-error')
    await visitor.submit({ 'Current password': password, 'New password': 'difference engine' })

    await visitor.click(/Change\s*: E-mail address/)
    await visitor.inspect('change-email')
    await visitor.submit({ 'New e-mail address': 'lovelace@example.com', 'Current password': 'difference engine' })
    await visitor.page.goto(lastSent('change-email').url)
    await visitor.inspect('confirm-change')
    await visitor.click('Confirm')
    t.match(await visitor.text(), /has been changed[^]*lovelace@example\.com/)
  })

  await t.test('devices and activity, in plain words', async (t) => {
    const laptop = await loggedIn(t, 'devices')
    const [phone, odd] = [await newVisitor(t, { userAgent: IPHONE }), await newVisitor(t, { userAgent: '<script>alert(1)</script>' })]
    await phone.logIn(person('devices'))
    await odd.logIn(person('devices'))
    await laptop.click('Devices')
    t.match(await laptop.text(), /Chrome on Linux This device[^]*Unknown device[^]*Safari on iOS/)
    t.notMatch(await laptop.text(), /Mozilla|script|cookie/)
    await laptop.inspect('devices')

    await laptop.click(/Log it out\s*: Safari/)
    await laptop.page.reload()
    await phone.page.reload()
    t.equal(phone.path(), '/login')
    await laptop.click('Log out all other devices')
    await odd.page.reload()
    t.equal(odd.path(), '/login')
    await laptop.click('Activity')
    t.match(await laptop.text(), /A device was logged out[^]*Logged in\njust now · Password · Safari on iOS/)
    await laptop.inspect('activity')
  })

  await t.test('second factors, at set-up, at login and before a change', async (t) => {
    const pass = createClock(t)
    const visitor = await loggedIn(t, 'careful')
    const { page } = visitor
    const shownKey = async () => (await visitor.text('.fpc-key code')).replaceAll(' ', '')
    const shownCodes = () => page.locator('.fpc-codes code').allInnerTexts()

    await visitor.click(/Set up\s*: Authenticator app/)
    await visitor.inspect('add-factor')
    await visitor.submit({ 'Current password': password })
    const secret = await shownKey()
    const appCode = () => new TOTP({ secret }).generate({ timestamp: Date.now() })
    await visitor.submit({ Code: '12345' })
    t.match(await visitor.errorAtFocus(), /^code: .*wrong/)
    t.ok(await page.getByAltText('QR code').evaluate((image) => image.naturalWidth > 0), 'a mistyped code keeps the QR code')
    await visitor.inspect('totp-error')
    await page.reload()
    t.equal(await shownKey(), secret)

    await visitor.submit({ Code: appCode() })
    const codes = await shownCodes()
    await visitor.inspect('backup-codes')
    await page.reload()
    t.strictSame([codes.length, await shownCodes()], [10, codes])
    const [file] = await Promise.all([page.waitForEvent('download'), page.getByText('Download them').click()])
    t.match(readFileSync(await file.path(), 'utf8'), codes.join('\n'))
    await visitor.click('I have saved them')
    await page.goBack()
    t.strictSame(await shownCodes(), [])

    await page.goto('/account/second-factors/sms')
    await visitor.submit({ 'Phone number': '415 555 0123', 'Current password': password })
    t.match(await visitor.errorAtFocus(), /^phone: .*country code/)
    await visitor.submit({ 'Phone number': '+1 (415) 555-0123', 'Current password': password })
    await visitor.submit({ Code: lastSent('mfa-code').code })
    const [backupCode] = await shownCodes()
    await visitor.click('I have saved them')
    await visitor.inspect('account-with-factors')

    await visitor.click('Log out')
    await visitor.logIn(person('careful'), '/notes?after=mfa')
    await page.reload()
    await visitor.submit({ Code: '000000' })
    await visitor.inspect('second-factor-error')
    await visitor.click('Send a code by SMS')
    await visitor.submit({ Code: lastSent('mfa-code').code })
    t.equal(page.url(), `${baseUrl}/notes?after=mfa`)

    pass(360)
    await page.goto('/account')
    await visitor.click(/Turn off\s*: Codes by SMS/)
    await visitor.inspect('step-up')
    await visitor.click('Use a backup code')
    await visitor.submit({ 'Backup code': backupCode.toUpperCase() })
    await visitor.inspect('remove-factor')
    await visitor.submit({ 'Current password': password })
    t.match(await visitor.text('[role=status]'), 'Turned off: Codes by SMS')
  })

  await t.test('the export and the deletion', async (t) => {
    const visitor = await loggedIn(t, 'leaver')
    const { page } = visitor
    await visitor.click('Download')
    await visitor.inspect('export')
    await page.getByLabel('Current password').fill(password)
    const [file] = await Promise.all([page.waitForEvent('download'), page.keyboard.press('Enter')])
    t.equal(JSON.parse(readFileSync(await file.path(), 'utf8')).account.id, visitor.account.id)

    await page.goto('/account/delete')
    await visitor.inspect('delete')
    await visitor.submit({ 'Current password': password })
    t.match(await visitor.text('[role=status]'), 'has been deleted')
    t.equal(await accounts.admin.find(person('leaver')), null)
  })

  await t.test('administration', async (t) => {
    const [member, admin] = [await loggedIn(t, 'member'), await loggedIn(t, 'root', { roles: ['admin'] })]
    const stored = () => accounts.admin.find(person('member'))
    t.equal((await member.page.goto('/admin/accounts')).status(), 403)
    await member.inspect('forbidden')

    await admin.click('Administration')
    await admin.inspect('admin-list')
    await admin.submit({ 'Address, name or id': ' MEMBER' })
    t.equal(await admin.page.getByRole('listitem').count(), 1)
    await admin.click('member@example.com')
    await admin.submit({ 'Names of the roles': 'editor, <b>' })
    t.match(await admin.errorAtFocus(), /^roles: .*letters, digits/)
    await admin.inspect('admin-account')
    await admin.submit({ 'Names of the roles': 'editor, author' })
    await admin.page.getByLabel('Plan').selectOption('pro')
    await admin.click(/Save\s*: Profile/)
    t.has(await stored(), { roles: ['editor', 'author'], attributes: { plan: 'pro' } })

    await admin.click('Act as this user')
    await admin.click('Act as this user')
    t.match(await admin.text(), 'You are acting as member@example.com')
    await admin.inspect('impersonating')
    await admin.click('Go back to your own account')

    await admin.click('Ban')
    t.equal((await stored()).status, 'normal', 'a ban asks first')
    await admin.inspect('ban')
    await admin.click('Ban')
    await member.logIn(person('member'))
    t.match(await member.text('[role=alert]'), /cannot log in/)

    await admin.click('Administration')
    await admin.click('Add an account')
    await admin.inspect('admin-new')
    await admin.submit({ 'E-mail address': 'invited@example.com' })
    t.equal(lastSent('reset-password').to, 'invited@example.com')
  })
})
