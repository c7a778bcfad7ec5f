import t from 'tap'
import { stopClock } from '../accounts/support/interference.js'
import { ada, bob, createSite, NEW_PASSWORD, root } from './support/site.js'

const text = { type: 'string', maxLength: 100 }
const attributes = { type: 'object', properties: { firstName: text, lastName: text, note: text } }
const [THIEF, OWNER, ROLES] = ['thief@evil.example', 'Address of the owner', 'Names of the roles']
const SECURE = 'Secure the account'

async function setUp (t, options = {}) {
  const site = await createSite(t, { attributes, ...options })
  await site.add(root, { roles: ['admin'] })
  const { id } = await site.add(ada, { attributes: { firstName: 'Özlem', lastName: 'O"Hara [x]', note: 'hidden' } })
  const admin = await site.loggedIn(root)
  const search = async (typed) => (await admin.open('/admin/accounts')).submit('Search', { 'Address, name or id': typed })
  const find = async (typed) => (await search(typed)).all('.fpc-label').map(({ text }) => text)
  const stored = () => site.accounts.admin.find({ id })
  return { ...site, id, admin, search, find, stored, url: `/admin/accounts/${id}` }
}

t.test('one box finds an account by address, earlier address, id or name', async (t) => {
  const { accounts, id, find, add } = await setUp(t)
  await accounts.admin.setEmail(id, THIEF)
  for (const typed of [THIEF, 'EVIL', ada.email.toUpperCase(), id, 'özl', 'o"hara ÖZLEM', '[x]']) {
    t.strictSame(await find(typed), [THIEF], typed)
  }
  for (const typed of ['hidden', 'firstName', 'özlem smith', '*', 'ö.lem', '\\', '(']) {
    t.strictSame(await find(typed), [], typed)
  }
  t.strictSame((await accounts.admin.list({ search: ada.email })).items, [], '`search` keeps to present addresses')
  await add(ada)
  t.strictSame((await find(ada.email)).sort(), [ada.email, THIEF], 'a new holder does not hide the earlier one')
  await accounts.admin.delete(id)
  t.strictSame(await find(ada.email), [ada.email])
})

t.test('a stolen account goes back to its owner in one step', async (t) => {
  const { accounts, id, search, outbox, lastSent, canLogIn } = await setUp(t)
  await accounts.admin.setEmail(id, THIEF)
  t.match(lastSent('email-changed'), { to: ada.email, text: /name the address that this mail came to/ })
  const account = await (await search(ada.email)).click(THIEF)
  t.match(account.text, new RegExp(`Özlem.*Earlier addresses ?${ada.email}.*Recent changes`))

  const unchosen = await (await account.click(SECURE)).submit(SECURE)
  t.match(unchosen.problemAt(OWNER), /Choose the address/)
  t.match((await unchosen.submit(SECURE, { [OWNER]: ada.email })).notice, ada.email)
  t.strictSame(outbox.filter(({ token }) => token).map(({ to }) => to), [ada.email])
  t.notOk(await canLogIn(ada))
  await accounts.resetPassword({ token: lastSent('reset-password').token, password: NEW_PASSWORD })
  t.ok(await canLogIn({ ...ada, password: NEW_PASSWORD }))
})

t.test('the mail goes nowhere but to the address that the page named', async (t) => {
  const { accounts, id, admin, url, outbox } = await setUp(t)
  const form = await admin.open(`${url}/secure`)
  t.match(form.text, `The mail will go to ${ada.email}`)
  await accounts.admin.setEmail(id, THIEF)
  t.match((await form.submit(SECURE)).problems, [/has changed since/])
  t.strictSame(outbox.filter(({ token }) => token), [])
})

t.test('an address that is taken leaves the account as it was', async (t) => {
  const { accounts, id, add, canLogIn } = await setUp(t)
  await add(bob)
  await t.rejects(accounts.admin.secure(id, undefined, { email: bob.email }), { code: 'FPC_EMAIL_TAKEN' })
  t.ok(await canLogIn(ada))
})

t.test('securing gets round no hook on the change of address', async (t) => {
  const routes = { adminSecure: true, adminSetEmail: { before () {} } }
  const { accounts, id, admin, url, stored } = await setUp(t, { plugin: { routes } })
  await accounts.admin.setEmail(id, THIEF)
  const refused = await (await admin.open(`${url}/secure`)).submit(SECURE, { [OWNER]: ada.email })
  t.match(refused.problems, [/first use "Change the address"/])
  t.match(await stored(), { email: THIEF, hasPassword: true })
})

t.test('with mail down, the pages say what was done all the same', async (t) => {
  const { admin, url, stored } = await setUp(t, { send () { throw new Error('down') } })
  const added = await (await admin.open('/admin/accounts/new')).submit('Add the account', { 'E-mail address': bob.email })
  t.match(added, { problems: [/is added, but its link was not sent/], text: bob.email })
  t.match((await (await admin.open(`${url}/secure`)).submit(SECURE)).problems, [/is secured, but/])
  t.equal((await stored()).hasPassword, false)
})

t.test('roles are saved as they were meant, or refused with the cause', async (t) => {
  const { accounts, id, admin, url, stored } = await setUp(t)
  await accounts.admin.setRoles(id, ['admin', 'old'])
  const page = await admin.open(url)
  const save = (typed) => page.submit('Save: Roles', { [ROLES]: typed })
  t.match((await save('Support Agent')).problemAt(ROLES), /"Support-Agent"/)
  t.match((await save('Admin')).problemAt(ROLES), /small letters/)
  await accounts.admin.setRoles(id, ['old', 'newer'])
  await save('admin, editor')
  t.strictSame((await stored()).roles, ['newer', 'editor'], 'an old form undoes nothing')
})

t.test('the list leads back, and keeps its search', async (t) => {
  const { accounts, search } = await setUp(t)
  for (let count = 0; count < 51; count++) await accounts.admin.create({ email: `user${count}@many.example` })
  const names = (page) => page.all('.fpc-label').map(({ text }) => text)
  const first = await search('many')
  const second = await first.click('More accounts')
  const back = await (await second.click('More accounts')).click('Previous')
  t.strictSame([names(back), names(await back.click('Previous'))], [names(second), names(first)])
  t.notOk(first.actions.includes('Previous'))
})

t.test('a colleague is welcomed with a link that lasts days', async (t) => {
  const { accounts, admin, outbox } = await setUp(t)
  const wait = stopClock(t)
  const form = await admin.open('/admin/accounts/new')
  for (const email of [bob.email, 'late@example.com']) await form.submit('Add the account', { 'E-mail address': email })
  t.equal(outbox.length, 2)
  t.match(outbox[0], { to: bob.email, subject: /^Welcome/, isWelcome: true })
  t.notMatch(outbox[0].text, /do not open/)
  wait(71 * 3600)
  await t.resolves(accounts.resetPassword({ token: outbox[0].token, password: NEW_PASSWORD }))
  wait(2 * 3600)
  await t.rejects(accounts.resetPassword({ token: outbox[1].token, password: NEW_PASSWORD }), { code: 'FPC_INVALID_TOKEN' })
})

t.test('a welcome gets round no hook on reset links', async (t) => {
  const before = () => { throw Object.assign(new Error('No links today'), { statusCode: 403 }) }
  const { admin, outbox } = await setUp(t, { plugin: { routes: { adminStartPasswordReset: { before } } } })
  const page = await (await admin.open('/admin/accounts/new')).submit('Add the account', { 'E-mail address': bob.email })
  t.match(page.problems, [/is added, but/, 'No links today'])
  t.strictSame(outbox, [])
})
