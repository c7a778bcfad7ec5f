// How a feature joins the model: a file in areas/ whose default export is an `Area`.
import fc from 'fast-check'
import type { Model } from './model.js'
import type { createReport } from './report.js'
import type { createSite } from './site.js'

export interface World {
  model: Model
  site: Awaited<ReturnType<typeof createSite>>
  report: ReturnType<typeof createReport>
  /** Checks the invariants, which happens after each command. */
  check: () => Promise<void>
}

export type Command = fc.AsyncCommand<Model, World>

/** Steps that random ones seldom line up. Each runs once as it is, and begins random runs too. */
export interface Opening { options?: object, steps: Command[] }

export interface Area {
  /** What it adds to the random options, each with the value that an opening has unless it says otherwise. */
  options?: Record<string, { usual: unknown, arbitrary: fc.Arbitrary<unknown> }>
  features?: (options) => unknown[]
  /** Sets up its part of a new run, once the account exists. */
  prepare?: (world: World) => unknown
  commands: Array<{ weight: number, arbitrary: fc.Arbitrary<Command> }>
  openings?: Opening[]
  /** Its own invariants. */
  check?: (world: World) => Promise<void>
  /** The test fails unless each of these is given to `report.reach()`. */
  situations?: string[]
}

export const option = (usual, ...values) => ({ usual, arbitrary: fc.constantFrom(usual, ...values) })

export const sometimes = fc.constantFrom(false, false, false, true)

/** Who acts, with which of their credentials, and whether they log in anew. A number picks among what they hold. */
export const actor = {
  who: fc.constantFrom('owner', 'intruder'),
  way: fc.option(fc.nat(5), { nil: undefined, freq: 2 }),
  factor: fc.nat(5)
}

interface Definition {
  weight?: number
  args?: Record<string, fc.Arbitrary<unknown>>
  when?: (model: Model, args) => unknown
  run: (world: World, args) => Promise<unknown>
}

/** Gives a function that makes the command for an opening. Its `arbitrary` makes it at random. */
export function defineCommand (name: string, { weight = 1, args = {}, when = () => true, run }: Definition) {
  function create (given: object = {}): Command {
    const values = { ...'who' in args ? { who: 'owner' } : {}, ...given }
    const text = `${name} ${JSON.stringify(values)}`
    return {
      toString: () => text,
      check: (model) => Boolean(when(model as Model, values)),
      async run (_model, world) {
        world.report.note(text)
        await run(world, values)
        await world.check()
      }
    }
  }
  return Object.assign(create, { weight, arbitrary: fc.record(args).map(create) })
}
