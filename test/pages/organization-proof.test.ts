import { apiKeys } from 'fastify-passport-control/api-keys'
import { organizations } from 'fastify-passport-control/organizations'
import { definePages } from 'fastify-passport-control/pages'
import t from 'tap'
import { MINUTE, stopClock } from '../accounts/support/interference.js'
import { bob, createSite, PROOF, root } from './support/site.js'

async function setUp (t, freshProof = false, options = {}) {
  const site = await createSite(t, { features: [organizations({ freshProof }), apiKeys({ scopes: [] })], ...options })
  const accounts: any = site.accounts
  const [account, member] = [await site.add(), await site.add(bob)]
  const { id } = await accounts.organizations.create({ accountId: account.id }, { name: 'Acme' })
  await accounts.organizations.addMember(id, member.id, 'member')
  const url = `/account/organizations/${id}`
  return { ...site, accounts, account, member, id, url, owner: await site.loggedIn() }
}

for (const freshProof of [false, true]) {
  t.test(`each grave change asks for proof, with freshProof: ${freshProof}`, async (t) => {
    const pass = stopClock(t)
    const { accounts: { organizations }, account, owner, member, id, url, addApp } = await setUp(t, freshProof)
    async function confirm (page, button, isDone) {
      t.match(page.text, 'Acme')
      const refused = await page.submit(button, { 'Current password': 'not the password' })
      t.strictSame([refused.problems.length, await isDone()], [1, false], button)
      await refused.submit(button, PROOF)
      t.equal(await isDone(), true, button)
    }

    const promotion = await (await owner.open(`${url}/members/${member.id}`)).submit('Save', { Role: 'Owner' })
    t.match(promotion.text, bob.email)
    await confirm(promotion, 'Make this member an owner',
      async () => (await organizations.findMembership(id, member.id)).role === 'owner')

    const typed = { 'E-mail address': root.email, Role: 'Owner' }
    await confirm(await (await owner.open(`${url}/invite`)).submit('Send the invitation', typed), 'Invite an owner',
      async () => (await organizations.listInvitations('application', id))[0]?.email === root.email)

    const other = await organizations.create({ accountId: member.id }, { name: 'Acme' })
    await organizations.addMember(other.id, account.id, 'owner')
    await confirm(await owner.open(`/account/organizations/${other.id}/delete`), 'Delete the organisation',
      async () => await organizations.findMembership(other.id, member.id) === null)

    await addApp(owner)
    await organizations.update('application', id, { requireSecondFactor: true })
    const settings = await owner.open(`${url}/settings`)
    await confirm(await settings.submit('Save', { 'Require a second factor of all members': false }),
      'Stop requiring a second factor', async () => !(await organizations.get('application', id)).requireSecondFactor)

    pass(20 * MINUTE)
    t.equal((await owner.open(`${url}/delete`)).path, '/step-up')
  })
}

t.test('the list of keys says why one is refused, however many organisations there are', async (t) => {
  const pass = stopClock(t)
  const { accounts, member, id, loggedIn } = await setUp(t)
  const { organizations, apiKeys } = accounts
  const make = (organizationId) => apiKeys.createFor(member.id, { name: 'Key', scopes: [], organizationId })
  for (let count = 0; count < 200; count++) await organizations.create({ accountId: member.id }, { name: 'Filler' })
  pass(1)
  const last = await organizations.create({ accountId: member.id }, { name: 'Last' })
  await make(last.id)
  const page = await (await loggedIn(bob)).open('/account/api-keys')
  t.strictSame([/Only in Last/.test(page.text), /This key/.test(page.text)], [true, false])

  await make(id)
  await organizations.removeMember('application', id, member.id)
  await organizations.update('application', last.id, { requireSecondFactor: true })
  const { text } = await page.reload()
  for (const reason of [/membership that it was made for has ended/, /its organisation needs a second factor/]) {
    t.match(text, reason)
  }
})

t.test('a member is shown no grave form, and a former owner is told of no deletion', async (t) => {
  const { accounts: { organizations }, account, member, owner, id, url, loggedIn } = await setUp(t)
  const guest = await loggedIn(bob)
  for (const path of ['invite-owner', 'drop-factor', 'delete']) t.equal((await guest.open(`${url}/${path}`)).status, 403, path)
  const form = await owner.open(`${url}/delete`)
  await organizations.setRole('application', id, member.id, 'owner')
  await organizations.removeMember('application', id, account.id)
  t.match((await form.submit('Delete the organisation', PROOF)).notice, /no longer a member/)
})

t.test('without a step-up, a new login gives the second factor', async (t) => {
  const pass = stopClock(t)
  const plugin = { routes: { mfaStepUp: false, mfaStepUpVerify: false } }
  const { owner, url, addApp } = await setUp(t, false, { plugin })
  await addApp(owner)
  pass(20 * MINUTE)
  t.match(await owner.open(`${url}/delete`), { path: '/login', notice: /private window/ })
})

t.test('a page that the application has replaced takes its second step with it', async (t) => {
  const { owner, url } = await setUp(t, false, { pages: { pages: { organizationInvite: '/mine' } } })
  t.equal((await owner.open(`${url}/invite-owner`)).status, 404)
})

t.test('an outside page keeps a name that one of ours has too', async (t) => {
  const completeSignUp = { path: '/welcome', needs: 'anyone', show: () => ({ title: 'Welcome', content: '' }) } as const
  const site = await createSite(t, { pages: { extensions: [definePages({ pages: { completeSignUp } })] } })
  t.equal((await site.browser().open('/welcome')).title, 'Welcome')
})
