// What a process still holds. Node's own list of resources leaves out timers that are unref'd, so they are counted here.
import { setTimeout as sleep } from 'node:timers/promises'

export function watchTimers () {
  const timers = new Set()
  for (const kind of ['Timeout', 'Interval']) {
    const [set, clear] = [globalThis[`set${kind}`], globalThis[`clear${kind}`]]
    globalThis[`set${kind}`] = (work, ...rest) => {
      const timer = set((...values) => {
        if (kind === 'Timeout') timers.delete(timer)
        work(...values)
      }, ...rest)
      timers.add(timer)
      return timer
    }
    globalThis[`clear${kind}`] = (timer) => {
      timers.delete(timer)
      clear(timer)
    }
  }
  return timers
}

/** Gives a function that collects garbage, and then reads the memory in use and the requests that are still reachable. */
export function watchMemory (app) {
  let requests = 0
  const registry = new FinalizationRegistry(() => { requests-- })
  app.server.on('request', (request) => {
    requests++
    registry.register(request, undefined)
  })
  return async () => {
    // Finalizers, ours and those of native modules, run on later turns and free more.
    for (let round = 0; round < 6; round++) await sleep(10, globalThis.gc())
    return { requests, ...process.memoryUsage() }
  }
}
