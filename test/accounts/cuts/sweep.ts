// Cuts the database before each statement of a request. Either the request succeeds whole, or it fails with a 5xx and
// its retry succeeds. Both ways must leave as many rows of each kind as the request does with no cut.
import assert from 'node:assert/strict'
import t from 'tap'
import { outcome } from '../support/people.js'
import { ONE_FAILS, REST_FAIL } from './database.js'
import { createCuttableSite } from './site.js'

interface Request {
  /** The client that sends it, and keeps whatever cookies a failure sets. */
  user: any
  /** Runs before each attempt, with no cut. `send` is given its result. */
  prepare? (): Promise<unknown>
  send (prepared): Promise<any>
  /** Throws unless all that a successful reply gave works. */
  check (reply): Promise<unknown>
  /** Throws unless what the client had is still there after a failure. */
  checkFailure? (): Promise<unknown>
  /** For a request that reports by a redirect. */
  outcomeOf? (reply): string
}

/** By name, the steps that lead up to a request. Each begins with no accounts. */
export type Cases = Record<string, (site) => Promise<Request>>

/** A cookie login that is remembered, and a token login. */
export const MODES = { cookie: { remember: true }, token: { mode: 'token' } }

export const inBothModes = (name, prepare): Cases => Object.fromEntries(
  Object.entries(MODES).map(([mode, choices]) => [`${name}, ${mode}`, (site) => prepare(site, choices)]))

function compare (rows, expected) {
  const differences = Object.keys({ ...expected, ...rows }).filter((kind) => rows[kind] !== expected[kind])
    .map((kind) => `${rows[kind] ?? 0} ${kind} for ${expected[kind] ?? 0}`)
  assert(differences.length === 0, `it leaves ${differences.join(', ')}`)
}

async function sweepRequest (t, { database }, request: Request) {
  const { user, prepare, send, check, checkFailure, outcomeOf = outcome } = request
  const restoreRows = await database.save()
  const [cookies, tokens] = [{ ...user.cookies }, user.tokens]
  async function restore () {
    await restoreRows()
    for (const name of Object.keys(user.cookies)) delete user.cookies[name]
    Object.assign(user.cookies, cookies)
    user.tokens = tokens
  }

  const uncut = await send(await prepare?.())
  const success = outcomeOf(uncut)
  assert.match(success, /^2/)
  const expected = await database.count()
  await check(uncut)

  async function judge (reply) {
    const first = outcomeOf(reply)
    if (first !== success) {
      assert(first.startsWith('5'), `it answers ${first}`)
      await checkFailure?.()
      reply = await send(await prepare?.())
      assert(outcomeOf(reply) === success, `the retry answers ${outcomeOf(reply)}`)
    }
    const rows = await database.count()
    await check(reply)
    compare(rows, expected)
  }

  async function cut (fails, at) {
    await restore()
    const prepared = await prepare?.()
    const { reply, before, wentOn } = await database.cut(fails, at, () => send(prepared))
    if (before === undefined) return undefined
    const place = `${at} (${before}), ${outcomeOf(reply)}`
    return { wentOn, faults: await judge(reply).then(() => [], ({ message }) => [`${place}: ${message}`]) }
  }

  const [ofOne, ofRest]: string[][] = [[], []]
  let count = 0
  for (let one; (one = await cut(ONE_FAILS, count + 1)) !== undefined; count++) {
    ofOne.push(...one.faults)
    // If the request sent nothing after the failure, the two cuts are the same.
    ofRest.push(...(one.wentOn ? (await cut(REST_FAIL, count + 1))! : one).faults)
  }
  assert(count > 0, 'The request was never cut.')
  for (const [kind, faults] of Object.entries({ 'one statement fails': ofOne, 'the connection is lost': ofRest })) {
    t.ok(faults.length === 0, `${kind}, at each of ${count} statements`, { faults, at: null, stack: '' })
  }
}

export function sweep (cases: Cases, options = {}) {
  t.test('a fault spends nothing', async (t) => {
    const site = await createCuttableSite(t, options)
    const empty = await site.database.save()
    for (const [name, prepare] of Object.entries(cases)) {
      await t.test(name, async (t) => {
        await empty()
        await sweepRequest(t, site, await prepare(site))
      })
    }
  })
}
