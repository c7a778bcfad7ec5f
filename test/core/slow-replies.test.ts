import { once } from 'node:events'
import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { repliers } from '../support/repliers.js'
import { createSite } from '../support/site.js'
import { listen } from '../support/sockets.js'

const phases = ['onRequest', 'preValidation', 'preHandler']

// Fastify goes from one hook to the next within a turn of the event loop, so this outlasts it.
async function severalTurns () {
  for (let turn = 0; turn < 4; turn++) await nextTurn()
}

/** When the client leaves, if it does, and what delays the reply besides the session store. */
const situations = {
  'a strategy that decides at once': {},
  'a slow onSend hook': { sending: severalTurns },
  'a slow strategy and a slow onSend hook': { deciding: severalTurns, sending: severalTurns },
  'a client that leaves before the hook': { arriving: 'leave', sending: severalTurns },
  'a client that leaves before the decision': { deciding: 'leave', sending: severalTurns },
  'a client that leaves during the reply': { sending: 'leave' }
}

for (const plugin of sessionPlugins) {
  for (const protocol of ['HTTP/1.1', 'HTTP/2']) {
    for (const [title, situation] of Object.entries(situations)) {
      t.test(`${plugin}, ${protocol}: ${title}`, async (t) => {
        const leaves = Object.values(situation).includes('leave')
        let visit
        const pause = (moment) => situation[moment] === 'leave' ? leave() : situation[moment]?.()
        async function leave () {
          visit.client.leave()
          await visit.closed
          await severalTurns()
        }

        const stream = { write: (line) => visit.complaints.push(...line.match(/already sent|ERR_HTTP\w+/g) ?? []) }
        const { app, passport } = await createSite(t, plugin, {
          server: { http2: protocol === 'HTTP/2', logger: { level: 'warn', stream } },
          before: (app) => app.addHook('onRequest', (request, reply, done) => {
            visit.closed = once(reply.raw, 'close')
            done()
          })
        })
        app.addHook('onSend', async () => {
          const { seen, sent } = visit
          seen.replies++
          await pause('sending')
          sent()
        })

        const routes = phases.flatMap((phase) => Object.entries(repliers).map(([name, [status, createHook]], index) => {
          const url = `/${phase}/${index}`
          const hook = createHook(passport, () => pause('deciding'))
          const arrive = async () => { await pause('arriving') }
          const next = async () => { visit.seen.laterHooks++ }
          app.get(url, { [phase]: [arrive, hook, next] }, async () => { visit.seen.handlers++; return 'secret' })
          return { url, status, name: `${name} in ${phase}` }
        }))
        const open = await listen(app, protocol)

        for (const { url, status, name } of routes) {
          visit = { client: open(url), seen: { replies: 0, laterHooks: 0, handlers: 0 }, complaints: [] }
          await new Promise((resolve) => { visit.sent = resolve })
          const [received] = await Promise.all([visit.client.status, visit.closed])
          await severalTurns()
          t.strictSame(
            { ...visit.seen, complaints: visit.complaints, ...!leaves && { status: received } },
            { replies: 1, laterHooks: 0, handlers: 0, complaints: [], ...!leaves && { status } },
            name
          )
        }
      })
    }
  }

  t.test(`${plugin}: overlapping requests behind a slow onSend hook each get their own answer`, async (t) => {
    const site = await createSite(t, plugin)
    site.app.addHook('onSend', severalTurns)
    site.route('/x', site.passport.authenticate('bearer'))
    const tokens = Array.from({ length: 30 }, (_, index) => index % 3 === 0 ? 'good' : 'bad')
    const responses = await Promise.all(tokens.map((token) => site.app.inject({ url: '/x', headers: { authorization: `Bearer ${token}` } })))
    t.strictSame(responses.map(({ statusCode }) => statusCode), tokens.map((token) => token === 'good' ? 200 : 401))
    t.equal(site.handled, 10)
  })

  t.test(`${plugin}: a refusal whose onSend hook fails does not reach the handler`, async (t) => {
    const site = await createSite(t, plugin)
    site.app.addHook('onSend', async (request, reply, payload) => {
      await severalTurns()
      if (payload === 'Unauthorized') throw new Error('down')
    })
    site.route('/x', site.passport.authenticate('bearer'))
    t.equal((await site.client.get('/x')).json().message, 'down')
    await severalTurns()
    t.equal(site.handled, 0)
  })
}
