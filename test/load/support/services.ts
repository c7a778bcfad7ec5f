// A PostgreSQL cluster and a Redis of the test's own, which it is free to stop.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const { FPC_TEST_POSTGRES_BIN: postgresBin, FPC_TEST_REDIS_SERVER: redisServer } = process.env

/** Options for `t.test`. */
export const needsPostgres = { skip: !postgresBin && 'set FPC_TEST_POSTGRES_BIN to the folder that holds initdb and postgres' }
export const needsBoth = { skip: needsPostgres.skip || (!redisServer && 'set FPC_TEST_REDIS_SERVER to the redis-server command') }

export function createFolder (t) {
  const folder = mkdtempSync(join(tmpdir(), 'load-'))
  t.teardown(() => rmSync(folder, { recursive: true }))
  return folder
}

async function findFreePort () {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return String(port)
}

async function startService (t, command, values, options = {}) {
  let child, exited
  const start = () => new Promise((resolve, reject) => {
    child = spawn(command, values, { ...options, env: { PATH: process.env.PATH, LC_ALL: 'C' } }).on('error', reject)
    let output = ''
    const read = (chunk) => /ready to accept connections/i.test(output = output.slice(-2000) + chunk) && resolve(undefined)
    for (const stream of [child.stdout, child.stderr]) stream.on('data', read)
    exited = new Promise((resolve) => child.on('close', resolve))
    child.on('close', () => reject(new Error(`${command} ended: ${output}`)))
  })
  const stop = (signal = 'SIGINT') => {
    child.kill(signal)
    return exited
  }
  // A test that times out exits without its teardown.
  process.once('exit', () => stop())
  t.teardown(() => stop())
  await start()
  return { start, stop }
}

/** `stop('SIGINT')` is a clean shutdown, and `stop('SIGQUIT')` a crash that the next start recovers from. */
export async function startPostgres (t) {
  const folder = createFolder(t)
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']))
  // PostgreSQL refuses to run as root.
  const owner = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined
  if (owner) chownSync(folder, owner.uid, owner.gid)
  const options = { ...owner, cwd: folder }
  execFileSync(join(postgresBin, 'initdb'), ['-D', folder, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'], options)
  const port = await findFreePort()
  const service = await startService(t, join(postgresBin, 'postgres'), ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F'], options)
  return { ...service, location: `postgres://postgres@127.0.0.1:${port}/postgres` }
}

/** It keeps its data across a restart. */
export async function startRedis (t) {
  const port = await findFreePort()
  const service = await startService(t, redisServer, ['--bind', '127.0.0.1', '--port', port, '--dir', createFolder(t), '--appendonly', 'yes'])
  return { ...service, url: `redis://127.0.0.1:${port}` }
}
