// What the first release with organisations stored ends with its source too.
import t from 'tap'
import { read, root } from '../../support/markdown.js'
import { createFeaturesSite } from '../fixtures/features-site.js'
import { pathOf } from '../fixtures/files.js'
import { createDatabase, isPostgres } from '../support/databases.js'
import { stopClock } from '../support/interference.js'

async function open (t, change?: string) {
  const issued = JSON.parse(read(`${pathOf('features-5')}.json`))
  // As on a node whose clock is behind.
  stopClock(t, issued.now - 60_000)
  const database = await createDatabase(t)
  await database.handle[isPostgres ? 'query' : 'exec'](read(`${pathOf('features-5')}.sql`))
  if (change !== undefined) await database.query(change)
  return { ...await createFeaturesSite(t, root, database), ...issued }
}

t.test('a stored confined key does not return with its owner', async (t) => {
  const { accounts, client, keys, ids, organizations: { open: id } } = await open(t)
  const use = async () => (await client({ key: keys.passwordInOpen }).get(`/teams/${id}`)).statusCode
  const before = await use()
  await accounts.organizations.removeMember('application', id, ids.plain)
  await accounts.organizations.addMember(id, ids.plain, 'member')
  t.strictSame([before, await use()], [200, 404])
})

t.test('a stored invitation does not return with a sender who was banned before the upgrade', async (t) => {
  const { accounts, ids, invitation: token } =
    await open(t, 'update auth_accounts set status = \'banned\' where email = \'owner@example.com\'')
  await accounts.admin.setStatus(ids.owner, 'normal')
  t.equal(await accounts.organizations.inspectInvitation({ token }), null)
})
