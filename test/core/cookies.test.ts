import reference from '@fastify/passport'
import ours from 'fastify-passport-control'
import t from 'tap'
import { sessionPlugins, slowStore } from '../support/app.js'
import { alice, createSite } from '../support/site.js'

const directions = { 'from @fastify/passport': [reference, ours], 'to @fastify/passport': [ours, reference] }

for (const plugin of sessionPlugins) {
  for (const [direction, libraries] of Object.entries(directions)) {
    for (const [key, stored] of [...['alice', 42, 0, '', false, { id: 1, roles: ['a'] }].map((value) => [undefined, value]), ['login', 'alice']]) {
      t.test(`${plugin}: a login as ${JSON.stringify(stored)} under ${key ?? 'the default key'} carries over ${direction}`, async (t) => {
        const shared = { authenticator: { key }, serializers: [async () => stored], session: plugin === 'session' ? { store: slowStore() } : {} }
        const issuer = await createSite(t, plugin, { ...shared, library: libraries[0] })
        const reader = await createSite(t, plugin, { ...shared, library: libraries[1] })
        t.equal(await reader.user(), null)

        await issuer.client.post('/login', alice)
        Object.assign(reader.client.cookies, issuer.client.cookies)
        t.strictSame(await reader.user(), { id: stored })

        await reader.client.post('/logout')
        Object.assign(issuer.client.cookies, reader.client.cookies)
        t.equal(await issuer.user(), null, 'and so does a logout')
      })
    }
  }

  t.test(`${plugin}: a damaged cookie is a guest's`, async (t) => {
    const { client, user } = await createSite(t, plugin)
    await client.post('/login', alice)
    const [[name, value]] = Object.entries(client.cookies)
    for (const damaged of [value.slice(4), `${value[0] === 'A' ? 'B' : 'A'}${value.slice(1)}`, '', ';', '%']) {
      client.cookies[name] = damaged
      t.equal(await user(), null)
    }
  })
}
