// Runs subjects in turn, each in its own process. The machine drifts, so a ratio is taken within each round.
import { fork, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { overHttp } from './http-load.js'

const WARM_UP_ROUNDS = 3

// Cores drift apart too, so where Linux's taskset is at hand, subjects that need no client all take the same one.
function onOneCore (...flags) {
  const core = /(\d+)\s*$/.exec(spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }).stdout ?? '')?.[1]
  return core === undefined ? { execArgv: flags } : { execPath: 'taskset', execArgv: ['-c', core, process.execPath, ...flags] }
}

// The drift is quicker than a round that is long enough to hold its share of garbage collection. So a round is the mean of several turns.
const modes = {
  // In so tight a loop V8 may decide at random that requests are long-lived, which triples any subject's cost.
  cpu: { unit: 'µs', starts: 5, rounds: 5, turns: 20, launch: onOneCore('--no-allocation-site-pretenuring'), measure: (worker) => ask(worker, { drive: 1000 }) },
  http: { unit: 'requests/s', starts: 1, rounds: 9, turns: 6, launch: { execArgv: [] }, measure: overHttp }
}

/** Each process is compiled a little differently, so the rounds are spread over several starts where those are cheap. */
export async function compare (title, kind, subjects) {
  console.log(`\n${title}`)
  const mode = modes[kind]
  const results = new Map(subjects.map(({ name }) => [name, []]))
  for (let start = 0; start < mode.starts; start++) await runRounds(mode, subjects, results)
  for (const [name, values] of results) console.log(`  ${name.padEnd(56)}${summarize(values)} ${mode.unit}`)
  return results
}

async function runRounds ({ rounds, turns, launch, measure }, subjects, results) {
  const workers = []
  try {
    for (const subject of subjects) {
      const worker = { name: subject.name, child: fork(new URL('worker.js', import.meta.url), { ...launch, env: { ...process.env, NODE_ENV: 'production' } }) }
      workers.push(worker)
      Object.assign(worker, await ask(worker, { start: subject, listen: measure === overHttp }))
    }
    for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
      const means = new Map(workers.map((worker) => [worker, 0]))
      for (let turn = 0; turn < turns; turn++) {
        for (const worker of turn % 2 ? workers.toReversed() : workers) means.set(worker, means.get(worker) + await measure(worker) / turns)
      }
      if (round >= 0) means.forEach((mean, { name }) => results.get(name).push(mean))
    }
  } finally {
    const running = workers.filter(({ child }) => child.exitCode === null && child.signalCode === null)
    await Promise.all(running.map(({ child }) => child.kill() && once(child, 'exit')))
  }
}

export function printRatio (results, name, beside, { atMost, atLeast } = {}) {
  const ratios = results.get(name).map((value, round) => value / results.get(beside)[round])
  const isMet = quantile(ratios, 0.5) <= (atMost ?? Infinity) && quantile(ratios, 0.5) >= (atLeast ?? 0)
  const target = atMost ?? atLeast
  console.log(`  ${`${name} ÷ ${beside}`.padEnd(56)}${summarize(ratios)}${target === undefined ? '' : `  target ${atMost ? '≤' : '≥'} ${target}: ${isMet ? 'met' : 'MISSED'}`}`)
}

export function summarize (values) {
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => Number(quantile(values, share).toPrecision(3)))
  return `${median} (${low} to ${high})`
}

function quantile (values, share) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)]
}

function ask ({ name, child }, message) {
  return new Promise((resolve, reject) => {
    const fail = () => reject(new Error(`The process for "${name}" ended.`))
    child.once('exit', fail).once('message', (answer) => {
      child.off('exit', fail)
      resolve(answer)
    }).send(message)
  })
}
