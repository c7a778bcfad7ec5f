import t from 'tap'
import { useClock } from '../../oauth/support/site.js'
import { ada } from '../support/site.js'
import { beginLink, createSocialSite, link } from './site.js'

const { password } = ada
const codeOf = async (user, action, body = {}, headers = {}) => (await user.post(`/auth/corp/${action}`, body, headers)).json().code

t.test('a user links a provider with any address, logs in with it, and unlinks it', async (t) => {
  const site = await createSocialSite(t)
  const user = await site.withPassword()
  site.corp.user = { sub: 'at-work', email: 'work@example.com', email_verified: true }
  t.equal(await link(user, 'corp', { password, returnTo: '/settings' }), '/settings')
  t.equal(await site.count('sessions'), 1, 'linking opens no login')
  t.equal(site.corp.ownerOf(await user.token()), site.corp.user)
  t.equal(await link(user, 'corp', { password, returnTo: '//other.example' }), '/home', 'linking again renews the tokens')

  const elsewhere = await site.withProvider()
  t.strictSame(elsewhere.account, user.account)
  t.strictSame((await user.post('/auth/corp/unlink', { password })).json(), { ok: true })
  t.strictSame([await site.providersOf(user.account), await elsewhere.user(), await user.user()], [[], null, user.account])
  t.match(await user.token(), { code: 'FPC_PROVIDER_LOGIN_REQUIRED' })
  t.equal(await codeOf(user, 'unlink', { password }), 'FPC_NOT_FOUND')
  t.strictSame((await user.get('/auth/activity')).body.match(/identity-\w+/g).sort(), ['identity-linked', 'identity-unlinked'])
})

t.test('a form is redirected, and an access token can link too', async (t) => {
  const site = await createSocialSite(t)
  const user = await site.withPassword()
  const response = await user.post('/auth/corp/link', String(new URLSearchParams({ password })), { 'content-type': 'application/x-www-form-urlencoded' })
  t.match(response, { statusCode: 303, headers: { location: `${site.corp.origin}/authorize?` } })

  const script = site.browser()
  const { accessToken } = (await script.post('/auth/login', { ...ada, mode: 'token' })).json()
  await script.get(await beginLink(script, 'corp', { password }, { authorization: `Bearer ${accessToken}` }))
  t.strictSame([await site.providersOf(user.account), await script.user()], [['corp'], null])
})

t.test('a login while logged in switches accounts, and links nothing', async (t) => {
  const site = await createSocialSite(t)
  const user = await site.withPassword({ ...ada, email: 'bob@example.com' })
  await user.logIn('/auth/corp')
  t.has(await user.user(), { email: ada.email })
  t.strictSame([await site.providersOf(user.account), await site.accounts.admin.listSessions(user.account.id)], [[], []])
})

t.test('an identity has one account, and an account one identity at a provider', async (t) => {
  const site = await createSocialSite(t)
  const owner = await site.withProvider()
  const token = await owner.token()
  const bob = await site.withPassword({ ...ada, email: 'bob@example.com' })
  t.equal(await link(bob, 'corp', { password }), '/login?error=identity_taken')
  site.corp.user = { sub: 'a second' }
  t.equal(await link(owner, 'corp'), '/login?error=identity_taken')
  t.strictSame([await bob.user(), await owner.token(), await site.count('identities')], [bob.account, token, 1])
})

for (const action of ['link', 'unlink']) {
  t.test(`${action} needs the owner, on the site's own page, with fresh proof`, async (t) => {
    const advance = useClock(t)
    const site = await createSocialSite(t)
    const user = await site.withPassword()
    await link(user, 'corp', { password })
    t.equal(await codeOf(site.browser(), action, { password }), 'FPC_UNAUTHORIZED')
    t.equal(await codeOf(user, action, { password: 'not the password' }), 'FPC_WRONG_PASSWORD')
    for (const headers of [{ origin: 'https://other.example' }, { 'sec-fetch-site': 'cross-site' }]) t.equal(await codeOf(user, action, { password }, headers), 'FPC_CROSS_ORIGIN')
    for (const body of [undefined, [], { password: {} }, { password: 'x'.repeat(257) }]) t.equal((await user.post(`/auth/corp/${action}`, body)).statusCode, 400)
    t.equal((await user.get(`/auth/corp/${action}`)).statusCode, 404)

    const admin = { ...ada, email: 'root@example.com' }
    await site.accounts.admin.create({ ...admin, roles: ['admin'] })
    const impersonator = await site.withPassword(admin)
    await impersonator.post(`/auth/admin/accounts/${user.account.id}/impersonate`, {})
    t.equal(await codeOf(impersonator, action, { password }), 'FPC_IMPERSONATION')

    site.other.user = { sub: 'no password' }
    const passwordless = await site.withProvider('other')
    await site.addSecondFactor(user, password)
    advance(301)
    t.equal(await codeOf(passwordless, action), 'FPC_FRESH_LOGIN_REQUIRED')
    t.equal(await codeOf(user, action, { password }), 'FPC_SECOND_FACTOR_REQUIRED')
    t.strictSame(await site.providersOf(user.account), ['corp'])
  })
}

t.test('whoever has not confirmed their address cannot link', async (t) => {
  const site = await createSocialSite(t, { requireConfirmedEmail: false })
  await site.accounts.admin.create({ ...ada, emailVerified: false })
  t.equal(await codeOf(await site.withPassword(), 'link', { password }), 'FPC_NO_EMAIL')
})

t.test('a link ends with the login that began it, and after ten minutes', async (t) => {
  const advance = useClock(t)
  const site = await createSocialSite(t)
  for (const end of [(user) => user.post('/auth/logout', {}), (user) => site.accounts.admin.setPassword(user.account.id, password), () => advance(601)]) {
    const user = await site.withPassword()
    const callback = await beginLink(user, 'corp', { password })
    await end(user)
    t.equal((await user.get(callback)).headers.location, '/login?error=invalid_state')
  }
  t.equal(await site.count('identities'), 0)
})

t.test('the last way in stays', async (t) => {
  const site = await createSocialSite(t)
  const user = await site.withProvider()
  t.equal(await codeOf(user, 'unlink'), 'FPC_LAST_WAY_IN')
  await link(user, 'other')
  const responses = await Promise.all(['corp', 'other'].map((name) => user.post(`/auth/${name}/unlink`)))
  t.strictSame(responses.map(({ statusCode }) => statusCode).sort(), [200, 409], 'of two unlinks at once')
  t.equal(await site.count('identities'), 1)
})

t.test('a password with no address is no way in', async (t) => {
  const site = await createSocialSite(t)
  site.corp.user = { sub: 'ada' }
  await site.accounts.admin.setPassword((await site.withProvider()).account.id, password)
  t.equal(await codeOf(await site.withProvider(), 'unlink', { password }), 'FPC_LAST_WAY_IN')
})

t.test('a link that a policy refuses is not made', async (t) => {
  const site = await createSocialSite(t)
  const user = await site.withPassword()
  site.passport.addPolicy(({ info }: any) => info?.linked !== true)
  await user.get(await beginLink(user, 'corp', { password }))
  t.strictSame(await site.providersOf(user.account), [])
})
