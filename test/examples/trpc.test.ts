import { createTRPCClient, httpBatchLink } from '@trpc/client'
import t from 'tap'
import { buildApp } from '../../examples/trpc/app.js'

const users = new Map(Object.entries({
  admin: { id: 'admin', role: 'admin' },
  reader: { id: 'reader', role: 'reader' },
  suspended: { id: 'suspended', role: 'admin', suspended: true }
}))

async function connect (t, key?) {
  const lookups = []
  const app = await buildApp(async (key) => {
    lookups.push(key)
    if (key === 'fault') throw new Error('select * from keys')
    return users.get(key) ?? null
  })
  t.teardown(() => app.close())
  const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/trpc`
  return { lookups, client: createTRPCClient({ links: [httpBatchLink({ url, headers: key ? { 'x-api-key': key } : {} })] }) }
}

const settle = (call) => call.catch((error) => error.data.code)

const expected = [
  [undefined, ['Hello, guest', 'UNAUTHORIZED', 'UNAUTHORIZED']],
  ['wrong', ['Hello, guest', 'UNAUTHORIZED', 'UNAUTHORIZED']],
  ['reader', ['Hello, reader', users.get('reader'), 'FORBIDDEN']],
  ['admin', ['Hello, admin', users.get('admin'), { clearedBy: 'admin' }]],
  ['suspended', ['FORBIDDEN', 'FORBIDDEN', 'FORBIDDEN']]
]
for (const [key, answers] of expected) {
  t.test(`each procedure decides for itself, with the key ${key}`, async (t) => {
    const { client } = await connect(t, key)
    t.strictSame(await Promise.all([client.greeting.query(), client.me.query(), client.clearCache.mutate()].map(settle)), answers)
  })
}

t.test('a batch is authenticated once', async (t) => {
  const { client, lookups } = await connect(t, 'reader')
  await Promise.all([client.greeting.query(), client.me.query()])
  t.strictSame(lookups, ['reader'])
})

t.test('a fault is not a guest, and its message stays on the server', async (t) => {
  const { client } = await connect(t, 'fault')
  const { shape } = await client.greeting.query().catch((error) => error)
  t.equal(shape.data.httpStatus, 500)
  t.notMatch(JSON.stringify(shape), 'select')
})
