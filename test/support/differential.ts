import reference from '@fastify/passport'
import ours from 'fastify-passport-control'
import { sessionPlugins } from './app.js'
import { createSite } from './site.js'

/** A reply without what must vary: the date, the cookies' values, and the `code` that our errors add. */
function comparable (response) {
  const { date, 'set-cookie': setCookie, ...headers } = response.headers
  const body = response.body.replace(/"code":"FPC_[A-Z_]+",/, '')
  if (body !== response.body) headers['content-length'] = String(Number(headers['content-length']) - (response.body.length - body.length))
  return { status: response.statusCode, headers, cookies: response.cookies.map(({ value, ...cookie }) => cookie), body }
}

async function play (t, plugin, library, { site: options, setUp, steps }) {
  // The session plugin's own store answers at once; slow-replies.test.ts covers replies that take time.
  const site = await createSite(t, plugin, { ...options, library, session: { store: undefined } })
  await setUp?.(site, library)
  const replies = []
  for (const [, url, payload, headers] of steps) {
    replies.push(comparable(await (payload ? site.client.post(url, payload, headers) : site.client.get(url, headers))))
  }
  return { replies, handled: site.handled }
}

/**
 * Plays each scenario on both libraries and compares the replies. A step is
 * `[status, url, payload?, headers?]`; the status keeps a scenario from agreeing by failing on both.
 */
export function compare (t, scenarios) {
  for (const plugin of sessionPlugins) {
    for (const [name, scenario] of Object.entries(scenarios)) {
      if (scenario.plugin !== undefined && scenario.plugin !== plugin) continue
      t.test(`${plugin}: ${name}`, async (t) => {
        const expected = await play(t, plugin, reference, scenario)
        const actual = await play(t, plugin, ours, scenario)
        t.strictSame(actual.replies.map(({ status }) => status), scenario.steps.map(([status]) => status), 'statuses')
        t.strictSame(actual, expected, 'replies')
      })
    }
  }
}
