// An owner, an intruder and an administrator act on a site that has every feature, with random options. Whatever the
// site accepts is held against a model of the rules. A feature joins by adding a file to areas/: see area.ts.
//   FPC_TEST_RUNS    the number of random runs, which follow the openings
//   FPC_TEST_SEED    another seed
//   FPC_TEST_REPLAY  the number of a run that failed, which is then run alone and shrunk
import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import { startStandIn } from '../../oauth/support/stand-in.js'
import { createDatabase } from '../support/databases.js'
import type { Area, Command, World } from './area.js'
import { steals } from './areas/logins.js'
import { secures, someoneGetsIn } from './areas/recovery.js'
import { checkInvariants, situations } from './invariants.js'
import { Model } from './model.js'
import { addOwner } from './people.js'
import { createReport, INVARIANTS, type Fault } from './report.js'
import { createSite } from './site.js'

const seed = Number(process.env.FPC_TEST_SEED ?? 24)
const runs = Number(process.env.FPC_TEST_RUNS ?? 15)
const replay = process.env.FPC_TEST_REPLAY

const areas: Area[] = readdirSync(join(__dirname, 'areas')).filter((name) => name.endsWith('.js')).sort()
  .map((name) => createRequire(__filename)(`./areas/${name}`).default)

const choices = areas.flatMap((area) => Object.entries(area.options ?? {}))
const usualOptions = Object.fromEntries(choices.map(([name, { usual }]) => [name, usual]))
const openings = areas.flatMap((area) => area.openings ?? [])
const weighted = areas.flatMap((area) => area.commands)
  .flatMap(({ weight, arbitrary }) => Array(weight).fill(arbitrary))

// A random run takes the first steps of an opening, lets the intruder steal, and goes on at random.
const starts = fc.record({
  options: fc.record(Object.fromEntries(choices.map(([name, { arbitrary }]) => [name, arbitrary]))),
  opening: fc.constantFrom({ steps: [] }, ...openings),
  left: fc.nat(2),
  thefts: fc.array(steals.arbitrary, { maxLength: 3 })
}).map(({ options, opening, left, thefts }: any) => ({
  options: { ...options, ...opening.options },
  steps: [...opening.steps.slice(0, opening.steps.length - left), ...thefts] as Command[]
}))
const commands = fc.commands(weighted, { maxCommands: 30, size: 'max' })
const examples = openings.map(({ options, steps }) => [{ options: { ...usualOptions, ...options }, steps }, []])

async function play (standIn, report: World['report'], options, steps: Iterable<Command>) {
  const teardowns: Array<() => unknown> = []
  const scope = { teardown: (work) => teardowns.unshift(work) }
  const features = areas.flatMap((area) => area.features?.(options) ?? [])
  report.note(JSON.stringify(options))
  try {
    const database = await createDatabase(scope)
    const site = await createSite(scope, { standIn, database, options, features, report })
    const world: World = { model: new Model(options), site, report, check }
    async function check () {
      await checkInvariants(world)
      for (const area of areas) await area.check?.(world)
    }
    await addOwner(world)
    for (const area of areas) await area.prepare?.(world)
    const ending = [someoneGetsIn(), secures({ isLast: true })]
    await fc.asyncModelRun(() => ({ model: world.model, real: world }), [...steps, ...ending])
  } finally {
    for (const work of teardowns) await work()
  }
}

/** Each kind of fault once, with the shortest story that shows it. */
function summarize (faults: Fault[]) {
  const longestFirst = faults.toSorted((a, b) => b.story.length - a.story.length)
  return [...new Map(longestFirst.map((fault) => [fault.message, fault])).values()].map(({ message, run, story }) =>
    `${message}\nFPC_TEST_SEED=${seed} FPC_TEST_REPLAY=${run}\n${story}`)
}

t.test('the features agree on who gets in', async (t) => {
  const standIn = await startStandIn(t)
  const reached = new Set<string>()
  const faults: Fault[] = []
  let run = 0
  const property = fc.asyncProperty(starts, commands, async ({ options, steps }, more) => {
    const report = createReport(run++, reached)
    await play(standIn, report, options, [...steps, ...more])
    faults.push(...report.faults)
    // Shrinking takes minutes, so it is left to a replay.
    const [first] = report.faults
    if (replay !== undefined && first !== undefined) throw new Error(`${first.message}\n${first.story}`)
  })
  const settings = { seed, examples: examples as any, unbiased: true, includeErrorInReport: true }
  if (replay !== undefined) return t.resolves(fc.assert(property, { ...settings, path: replay, numRuns: 1 }))
  await fc.assert(property, { ...settings, numRuns: examples.length + runs, endOnFailure: true })

  for (const [invariant, text] of Object.entries(INVARIANTS)) {
    const found = summarize(faults.filter((fault) => fault.invariant === invariant))
    for (const story of found) t.comment(`Broken: ${story}`)
    t.equal(found.length, 0, text)
  }
  const expected = [...situations, ...areas.flatMap((area) => area.situations ?? [])]
  t.strictSame(expected.filter((situation) => !reached.has(situation)), [], 'every situation was reached')
})
