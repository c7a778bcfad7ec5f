import { fork, spawnSync } from 'node:child_process'
import { once } from 'node:events'

/** Cores drift apart, so where Linux's taskset is at hand this gives launch options that put every worker on the same one. */
export function onOneCore (...flags) {
  const core = /(\d+)\s*$/.exec(spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }).stdout ?? '')?.[1]
  return core === undefined ? { execArgv: flags } : { execPath: 'taskset', execArgv: ['-c', core, process.execPath, ...flags] }
}

/** Starts worker.js. `ask` runs one of its commands. */
export function startWorker (name, launch = { execArgv: [] }) {
  const child = fork(new URL('worker.js', import.meta.url), { ...launch, env: { ...process.env, NODE_ENV: 'production' } })
  return {
    name,
    ask: (command, argument) => new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`The process for "${name}" ended.`))
      child.once('exit', fail).once('message', (answer) => {
        child.off('exit', fail)
        resolve(answer)
      }).send([command, argument])
    }),
    stop: async () => child.exitCode === null && child.signalCode === null && child.kill() && once(child, 'exit')
  }
}
