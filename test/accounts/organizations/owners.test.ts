import { emailLogin } from 'fastify-passport-control/email-login'
import { organizations } from 'fastify-passport-control/organizations'
import t from 'tap'
import { createSocialSite } from '../oauth/site.js'
import { createDatabase } from '../support/databases.js'
import { MINUTE, otherNode, stopClock, watchDatabase } from '../support/interference.js'
import { addAccount, bob, outcome, root } from '../support/people.js'
import { ada, createService } from '../support/site.js'
import { createNode, createOrganization } from './site.js'

const [LAST_OWNER, FORBIDDEN] = ['FPC_LAST_OWNER', 'FPC_FORBIDDEN']
const ADMIN = { roles: ['admin'] }
const resultOf = (promise) => promise.then(() => 'done', (error) => error.code ?? error.message)

async function share ({ organizations }: any, accountId, ...otherIds) {
  const { id } = await organizations.create({ accountId }, { name: 'Acme' })
  for (const other of otherIds) await organizations.addMember(id, other, 'owner')
  return id
}

t.test('an organisation is not left to an owner who cannot log in', async (t) => {
  const { accounts, owner, id, send, url, database } = await createOrganization(t)
  const heirs = [
    await addAccount(accounts, bob, { emailVerified: false }),
    await addAccount(accounts, { email: null }),
    await addAccount(accounts, root, { status: 'suspended' }),
    await addAccount(accounts, { email: 'stuck@example.com' })
  ]
  await database.query('insert into auth_factors (account_id, method, created_at) values (?, \'pin\', 0)', heirs[3].id)
  for (const heir of heirs) await accounts.organizations.addMember(id, heir.id, 'owner')
  const self = `${url}/members/${owner.id}`
  t.strictSame([
    (await send(owner, `DELETE ${self}`)).json().code,
    (await send(owner, `PUT ${self}`, { role: 'member' })).json().code,
    (await send(owner, 'POST /delete-account', ada)).json().code,
    await resultOf(accounts.organizations.removeMember('application', id, owner.id)),
    await resultOf(accounts.admin.delete(owner.id))
  ], Array(5).fill(LAST_OWNER))

  const lenient = await createNode(t, { database: otherNode(database), requireConfirmedEmail: false })
  t.equal(outcome(await lenient.send(owner, `DELETE ${self}`)), '200', 'where the unconfirmed one can log in')
})

t.test('without passwords, an address is a way in only with logins by mail', async (t) => {
  const site = await createSocialSite(t, { passwords: false, features: [organizations()] })
  const { account: social } = await site.withProvider()
  const mailbox = await site.accounts.admin.create({ email: bob.email })
  const id = await share(site.accounts, social.id, mailbox.id)
  const leave = ({ accounts }: any) => resultOf(accounts.organizations.removeMember('application', id, social.id))
  t.equal(await leave(site), LAST_OWNER)
  t.equal(await leave(await site.another({ features: [organizations(), emailLogin()] })), 'done')
})

t.test('the last administrator does not leave the site to one who has no way in', async (t) => {
  const { accounts } = await createService(t)
  await addAccount(accounts, root, ADMIN)
  await addAccount(accounts, { email: null }, ADMIN)
  const { login }: any = await accounts.logIn(root)
  t.equal(await resultOf(accounts.deleteAccount(login, root)), 'FPC_LAST_ADMIN')
})

t.test('deleting a co-owner takes as many queries for 60 organisations as for one', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const { accounts } = await createNode(t, { database, deleteUser () {} })
  async function queriesFor (size) {
    const { id } = await addAccount(accounts, ada)
    for (let count = 0; count < size; count++) {
      await share(accounts, id, (await addAccount(accounts, { email: `${size}-${count}@example.com` })).id)
    }
    database.statements.length = 0
    await accounts.admin.delete(id)
    return database.statements.length
  }
  t.equal(await queriesFor(60), await queriesFor(1))
})

/** `owner` and `admin` own the organisation and administer the site. `leave` deletes `owner`, around `meanwhile`. */
async function setUp (t, options = {}) {
  let during
  const site = await createOrganization(t, ['admin'], { deleteUser: () => during?.(), ...options })
  const { accounts, id, owner, admin } = site
  await accounts.organizations.setRole('application', id, admin.id, 'owner')
  for (const person of [owner, admin]) await accounts.admin.addRole(person.id, 'admin')
  function leave (meanwhile) {
    during = () => {
      during = undefined
      return meanwhile()
    }
    return resultOf(accounts.deleteAccount(owner.login, ada))
  }
  const otherLeaves = () => resultOf(accounts.organizations.removeMember(admin.login, id, admin.id))
  return { ...site, leave, otherLeaves }
}

t.test('nothing that happens while deleteUser runs stops the deletion or leaves an orphan', async (t) => {
  const { accounts, owner, admin, leave, otherLeaves } = await setUp(t)
  const { organizations } = accounts
  t.equal(await leave(async () => {
    t.equal(await resultOf(organizations.create(owner.login, { name: 'Late' })), FORBIDDEN)
    t.equal(await resultOf(organizations.create({ accountId: owner.id }, { name: 'Late' })), FORBIDDEN)
    t.equal(await resultOf(accounts.admin.removeRole(admin.id, 'admin', owner.login)), FORBIDDEN)
    // This ends the account's other receipts.
    await accounts.admin.setEmail(owner.id, 'new@example.com')
    t.equal(await otherLeaves(), LAST_OWNER)
    t.equal(await resultOf(accounts.deleteAccount(admin.login, ada)), 'FPC_LAST_ADMIN')
    const late = await share(accounts, admin.id, owner.id)
    t.equal(await resultOf(organizations.setRole('application', late, admin.id, 'member')), LAST_OWNER)
    await accounts.admin.setStatus(admin.id, 'banned')
  }), 'done')
  t.equal(await accounts.admin.find({ id: owner.id }), null)
  t.match((await accounts.storage.statistics()).rows, { organizations: 2, memberships: 2 })
})

t.test('a deletion that fails leaves no mark, and brings no role back', async (t) => {
  const { accounts, owner, leave, otherLeaves } = await setUp(t)
  t.equal(await leave(async () => {
    await accounts.admin.removeRole(owner.id, 'admin')
    throw new Error('Not now')
  }), 'Not now')
  t.strictSame([(await accounts.admin.find({ id: owner.id })).roles, await otherLeaves()], [[], 'done'])
  t.equal(await resultOf(accounts.organizations.create(owner.login, { name: 'Next' })), 'done')
})

t.test('a deletion that is cut off heals by itself', async (t) => {
  const pass = stopClock(t)
  const database = watchDatabase(await createDatabase(t))
  const { accounts, owner, leave, otherLeaves } = await setUp(t, { database })
  t.equal(await leave(() => { database.failing = /./ }), 'FPC_DATABASE')
  database.failing = undefined
  t.equal(await otherLeaves(), LAST_OWNER)
  pass(MINUTE)
  t.strictSame([(await accounts.admin.find({ id: owner.id })).roles, await otherLeaves()], [['admin'], 'done'])
})

t.test('a deletion that takes long keeps its mark', async (t) => {
  const pass = stopClock(t)
  const { leave, otherLeaves } = await setUp(t)
  const intervals = t.capture(globalThis, 'setInterval', setInterval)
  t.equal(await leave(async () => {
    pass(MINUTE / 2)
    for (const { args: [tick] } of intervals()) (tick as () => void)()
    pass(MINUTE - 1)
    t.equal(await otherLeaves(), LAST_OWNER)
  }), 'done')
})
