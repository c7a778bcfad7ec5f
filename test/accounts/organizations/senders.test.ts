import t from 'tap'
import { createDatabase } from '../support/databases.js'
import { DAY, otherNode, watchDatabase } from '../support/interference.js'
import { addAccount, outcome } from '../support/people.js'
import { ada, createService } from '../support/site.js'
import { createOrganization } from './site.js'

const ENDS = {
  async ban ({ accounts }, { id }) {
    for (const status of ['banned', 'normal']) await accounts.admin.setStatus(id, status)
  },
  async reset ({ accounts, lastSent }, sender) {
    await accounts.requestPasswordReset(sender)
    await accounts.resetPassword({ ...ada, ...lastSent('reset-password') })
  }
}

for (const [name, end] of Object.entries(ENDS)) {
  for (const isOn of [true, false]) {
    t.test(`a ${name} ends an invitation for good, with the feature ${isOn ? 'on' : 'off'}`, async (t) => {
      const site = await createOrganization(t, ['admin', 'outsider'])
      const { invite, accept, owner, admin, outsider, accounts, id, database } = site
      const { token } = await invite(admin, outsider.email)
      await invite(owner, 'other@example.com')
      await end(isOn ? site : await createService(t, { database: otherNode(database) }), admin)
      await accounts.admin.revokeSessions(admin.id)
      const listed = await accounts.organizations.listInvitations('application', id)
      t.strictSame(listed.map(({ email }) => email), ['other@example.com'])
      t.equal(outcome(await accept(outsider, token)), '400 FPC_INVALID_INVITATION')
      t.equal(outcome(await invite(owner, outsider.email)), '201')
    })
  }
}

t.test('invitations outlast the end of logins, which costs no query for each account', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const { invite, owner, admin, accounts, id } = await createOrganization(t, ['admin'], { database })
  for (const sender of [owner, admin]) await invite(sender, `by-${sender.email}`)
  for (let count = 0; count < 40; count++) await addAccount(accounts, { email: `user${count}@example.com` })
  await accounts.admin.revokeSessions(admin.id)
  database.statements.length = 0
  await accounts.admin.revokeAllSessions()
  t.ok(database.statements.filter(({ sql }) => sql.includes('invitations')).length <= 5)
  t.equal((await accounts.organizations.listInvitations('application', id)).length, 2)
})

t.test('an invitation that was not stored, or not sent, uses up no limit', async (t) => {
  const database = watchDatabase(await createDatabase(t))
  const once = { points: 1, duration: DAY }
  const limits = { 'organizations.invitations': { points: 2, duration: DAY }, mailPerAddress: once }
  let isDown = true
  const send = () => { if (isDown) throw new Error('The mail server is down') }
  const { invite, owner } = await createOrganization(t, [], { database, limits, send })
  const statusOf = async (name) => (await invite(owner, `${name}@example.com`)).statusCode
  const counted = async () => (await database.query('select * from auth_limits where points > 0'))
    .filter(({ key }) => /^(organizations\.invitations|mailPerAddress)/.test(key))

  database.failing = /insert into "auth_invitations"/
  t.equal(await statusOf('one'), 503)
  database.failing = undefined
  t.equal(await statusOf('one'), 201)
  // The refund follows the reply.
  for (let tries = 0; tries < 2000 && (await counted()).length > 0; tries++) await new Promise(setImmediate)
  isDown = false
  const statuses: number[] = []
  for (const name of ['one', 'one', 'two', 'three']) statuses.push(await statusOf(name))
  t.strictSame(statuses, [201, 429, 201, 429])
})

t.test('invitations outlast a change of their sender\'s address', async (t) => {
  const { invite, accept, admin, outsider, accounts } = await createOrganization(t, ['admin', 'outsider'])
  const { token } = await invite(admin, outsider.email)
  await accounts.admin.setEmail(admin.id, 'moved@example.com')
  t.equal(outcome(await accept(outsider, token)), '200')
})
