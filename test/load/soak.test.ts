import fc from 'fast-check'
import t from 'tap'
import { sized, tally, TIME_LIMIT, times } from './support/form.js'
import { addUser, createDeployment, createVisitor, leave, withToken } from './support/nodes.js'

t.setTimeout(TIME_LIMIT)

const [WARM_UP, REQUESTS, SAMPLES] = [sized(3000, 20_000), sized(4000, 1_000_000), sized(2, 10)]
const HUNG = ['/hung/hook', '/hung/guard', '/hung/handler']
const MIB = 2 ** 20

t.test('mixed requests leave nothing behind', async (t) => {
  const site = await createDeployment(t, { options: { lifetimes: { accessToken: 3600 }, limits: { loginPerClient: { points: 3, duration: 3600 } } } })
  const node = await site.start()
  const { browser, script, credentials } = await addUser(site, node, 'ada')
  const statusOf = async (reply) => (await reply).status

  // Weight, status that is due, request. What a client makes up differs each time, so that a cache of it would grow.
  const KINDS = [
    [25, 200, () => browser.statusAt(node)],
    [25, 200, () => script.statusAt(node)],
    [15, 200, (serial) => createVisitor().statusAt(node, `/public?${serial}`)],
    [10, 401, (serial) => withToken(`${btoa(`{"alg":"HS256","kid":"${serial}"}`)}.e30.${serial}`).statusAt(node)],
    [5, 401, (serial) => createVisitor({ cookie: `session=${serial}; __Host-auth_remember=${serial}` }).statusAt(node)],
    [5, 403, () => script.statusAt(node, '/editors')],
    [4, 500, () => createVisitor().statusAt(node, '/broken')],
    [1, 429, () => statusOf(createVisitor().post(node, '/auth/login', credentials))],
    [5, 504, (serial) => createVisitor().statusAt(node, HUNG[serial % 3])],
    [5, 'left', (serial) => leave(node, HUNG[serial % 3])]
  ]
  for (let count = 0; count < 3; count++) await createVisitor().post(node, '/auth/login', { ...credentials, password: 'a guess' })
  const mix = fc.sample(fc.oneof(...KINDS.map((kind) => ({ weight: kind[0], arbitrary: fc.constant(kind) }))), { seed: 9, numRuns: 1000 })

  const wrong: string[] = []
  let serial = 0
  async function run (count) {
    const end = serial + count
    await Promise.all(times(32, async () => {
      while (serial < end) {
        const [, due, send] = mix[serial % mix.length]
        const status = await send(serial++)
        if (status !== due) wrong.push(`${status} for ${due}`)
      }
    }))
    // Timers of one length fire in order, so after this every earlier hung attempt has timed out.
    await createVisitor().statusAt(node, HUNG[0])
    node.agent.destroy()
    return node.measure()
  }

  const idle = await node.measure()
  const samples = [await run(WARM_UP)]
  const began = performance.now()
  while (samples.length <= SAMPLES) samples.push(await run(REQUESTS / SAMPLES))
  t.comment(`${REQUESTS} requests in ${Math.round((performance.now() - began) / 1000)} s`)
  for (const name of ['heapUsed', 'rss']) t.comment(`${name} in MiB: ${samples.map((sample) => (sample[name] / MIB).toFixed(1)).join(' ')}`)

  t.strictSame(tally(wrong), {}, 'every answer was the one due')
  t.strictSame(samples.map(({ timers }) => timers), samples.map(() => idle.timers), 'no timer is left')
  t.strictSame(samples.map(({ requests }) => requests), samples.map(() => 0), 'no request is still reachable')
  t.ok(samples.at(-1).heapUsed - samples[0].heapUsed < 2 * MIB, 'the heap is flat')
  t.equal(await node.close(), 0)
})
