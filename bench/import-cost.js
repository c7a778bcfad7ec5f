import { execFileSync } from 'node:child_process'
import { summarize } from './compare.js'

// Fastify is loaded first, since an application has it either way.
const probe = (name) => `
  require('fastify')
  gc()
  const [heap, start] = [process.memoryUsage().heapUsed, performance.now()]
  require(${JSON.stringify(name)})
  const ms = performance.now() - start
  gc()
  console.log(JSON.stringify({ ms, kib: (process.memoryUsage().heapUsed - heap) / 1024 }))`

export function measureImport () {
  console.log('\nImporting the root entry')
  const subjects = [['ours', '../dist/index.js', []], ['@fastify/passport', '@fastify/passport', []]]
  for (let round = 0; round < 15; round++) {
    for (const [, name, results] of subjects) {
      results.push(JSON.parse(execFileSync(process.execPath, ['--expose-gc', '--input-type=commonjs', '-e', probe(name)], { cwd: import.meta.dirname })))
    }
  }
  for (const [label, , results] of subjects) {
    console.log(`  ${label.padEnd(24)}${summarize(results.map(({ ms }) => ms))} ms, ${summarize(results.map(({ kib }) => kib))} KiB of heap`)
  }
}
