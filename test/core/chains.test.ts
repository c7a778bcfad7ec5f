import { deepStrictEqual } from 'node:assert'
import { setImmediate as nextTurn } from 'node:timers/promises'
import fc from 'fast-check'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { createStrategyApp, scripted, trail } from '../support/strategies.js'

// Node fires timers of one length in the order they were set, so a strategy's timer always beats its time-out.
const TIMEOUT = 1

const moves = {
  success: { outcome: 'authenticated', play: (self, request, id) => self.success({ id }) },
  emptySuccess: { outcome: 'error', play: (self) => self.success() },
  fail: { outcome: 'rejected', play: (self) => self.fail('Basic') },
  pass: { outcome: 'passed', play: (self) => self.pass() },
  error: { outcome: 'error', play: (self) => self.error(new Error('down')) },
  redirect: { outcome: 'redirected', play: (self) => self.redirect('/away') },
  reply: { outcome: 'handled', play: (self, request) => request.res.status(202).send('form') }
}

const timings = {
  sync: (play) => { play() },
  promise: async (play) => { await Promise.resolve(); play() },
  timer: (play) => { setTimeout(play, TIMEOUT) },
  throwing: (play) => { play(); throw new Error('thrown') },
  rejecting: async (play) => { await Promise.resolve(); play(); throw new Error('rejected') }
}

const action = fc.constantFrom('success', 'success', 'emptySuccess', 'fail', 'pass', 'error', 'redirect')
// Refusals are frequent so that chains get past their first strategy.
const firstMove = fc.oneof({ arbitrary: fc.constantFrom('fail', 'fail', 'pass'), weight: 4 }, { arbitrary: action, weight: 4 }, fc.constant('reply'))
const behaviour = fc.record({
  timing: fc.constantFrom(...Object.keys(timings)),
  // With no move, a strategy hangs, throws or rejects.
  plays: fc.option(fc.tuple(firstMove, fc.array(action, { maxLength: 2 })).map(([first, rest]) => [first, ...rest]), { nil: [], freq: 6 }),
  // Played while each later strategy runs, and again when the request is over.
  late: fc.array(action, { maxLength: 2 })
})
const chains = fc.array(behaviour, { minLength: 1, maxLength: 5 })

function build (chain) {
  const started: (() => void)[] = []
  const playLate = () => { for (const play of started) play() }
  const strategies = chain.map(({ timing, plays, late }, index) => scripted(`s${index}`, (self, request) => {
    const play = (names, label) => names.forEach((name, turn) => moves[name].play(self, request, `${label}-${index}-${turn}`))
    playLate()
    started.push(() => play(late, 'late'))
    return timings[timing](() => play(plays, 'user'))
  }))
  return { strategies, started, playLate }
}

/** What the contract says of a chain: only the first move of each strategy counts. */
function predict (chain, goesOn) {
  const outcomes = chain.map(({ plays }) => moves[plays[0]]?.outcome ?? 'error')
  const halt = outcomes.findIndex((outcome) => !goesOn.includes(outcome))
  const last = halt === -1 ? chain.length - 1 : halt
  const timesOut = chain[last].plays.length === 0 && !['throwing', 'rejecting'].includes(chain[last].timing)
  return {
    outcome: outcomes[last],
    attempts: outcomes.slice(0, last + 1).map((outcome, index) => `s${index}:${outcome}`),
    user: outcomes[last] === 'authenticated' ? { id: `user-${last}-0` } : null,
    status: { authenticated: 200, rejected: 401, passed: 401, redirected: 302, handled: 202, error: timesOut ? 504 : 500 }[outcomes[last]]
  }
}

const fronts = {
  hook: {
    goesOn: ['rejected'],
    observe: ({ response, handlerRan }) => ({ admitted: handlerRan, status: response.statusCode }),
    // On the hook, pass() admits a guest.
    expect: ({ outcome, user, status }) => outcome === 'passed' ? { admitted: true, status: 200 } : { admitted: user !== null, status }
  },
  call: {
    goesOn: ['rejected', 'passed'],
    observe: ({ result, response }) => ({ ok: result.ok, resultUser: result.user ?? null, status: result.statusCode, sent: response.statusCode }),
    expect: ({ outcome, user, status }) => ({ ok: user !== null, resultUser: user, status, sent: outcome === 'handled' ? 202 : 200 })
  }
}

for (const [seed, plugin] of sessionPlugins.entries()) {
  for (const [name, { goesOn, observe, expect }] of Object.entries(fronts)) {
    t.test(`nobody gets in without a first-decision success: ${name} on ${plugin}`, async (t) => {
      const site = await createStrategyApp(t, plugin)
      let replies = 0
      site.app.addHook('onSend', (request, reply, payload, done) => { replies++; setImmediate(done) })
      const statuses = new Set<number>()

      await fc.assert(fc.asyncProperty(chains, async (chain) => {
        for (const cookie of Object.keys(site.client.cookies)) delete site.client.cookies[cookie]
        replies = 0
        const { strategies, started, playLate } = build(chain)
        const visit = await site[name](strategies, { session: true, timeout: TIMEOUT })
        playLate()
        await nextTurn()

        const expected = predict(chain, goesOn)
        statuses.add(expected.status)
        deepStrictEqual({
          ...observe(visit),
          replies,
          started: started.length,
          outcome: visit.context.outcome,
          attempts: trail(visit.context),
          user: visit.request.user,
          sessionUser: await site.sessionUser()
        }, {
          ...expect(expected),
          replies: 1,
          started: expected.attempts.length,
          outcome: expected.outcome,
          attempts: expected.attempts,
          user: expected.user,
          sessionUser: expected.user
        })
      }), { seed, numRuns: 250, includeErrorInReport: true })

      t.strictSame([...statuses].sort(), [200, 202, 302, 401, 500, 504], 'the chains reached every kind of ending')
    })
  }
}
