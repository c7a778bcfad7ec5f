import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { delimiter, join } from 'node:path'
import t from 'tap'
import { codeBlocks, read, root } from './support/markdown.js'

const README_HOST = '127.0.0.1:3000'
const readme = read('README.md')
const curlsIn = (text) => text.match(/^curl .*/gm)
const withoutTimes = (json) => JSON.parse(json, (key, value) => key === 'elapsedMs' ? typeof value : value)

/** Runs package.json's start script, and gives what it first prints. */
function startDemo (t, port) {
  const demo = spawn(`exec ${JSON.parse(read('package.json')).scripts.start}`, {
    shell: true,
    cwd: root,
    env: { PATH: join(root, 'node_modules/.bin') + delimiter + process.env.PATH, PORT: port }
  })
  const closed = once(demo, 'close')
  t.teardown(() => { demo.kill(); return closed })
  let errors = ''
  demo.stderr.on('data', (chunk) => { errors += chunk })
  return Promise.race([
    once(demo.stdout, 'data').then(String),
    closed.then(([code]) => { throw new Error(`The demo exited with ${code}: ${errors}`) })
  ])
}

t.test('the README\'s commands show the session, then the API key, then 401', async (t) => {
  const printed = await startDemo(t, '0')
  const [host, port] = printed.match(/127\.0\.0\.1:(\d+)/)
  const commands = codeBlocks(readme, 'sh').flatMap(({ code }) => curlsIn(code) ?? [])
  t.strictSame(curlsIn(printed.replaceAll(host, README_HOST)), commands, 'the demo prints the same commands')

  // The commands run as written. Port 3000 may be taken, so curl's own configuration sends them to the demo's.
  const cwd = t.testdir({ '.curlrc': `connect-to = "::${host}"\nsilent\nshow-error\nwrite-out = "\\n%{http_code}"\n` })
  const replies = commands.map((command) => {
    const output = execFileSync('sh', ['-c', command], { cwd, env: { PATH: process.env.PATH, CURL_HOME: cwd }, encoding: 'utf8' })
    const [body, status] = output.split('\n').slice(-2)
    return { status: Number(status), body: withoutTimes(body) }
  })

  t.strictSame(replies.map(({ status, body }) => [status, body.authContext?.successfulStrategy, body.user]), [
    [200, undefined, undefined],
    [200, 'session', { id: 'demo-user' }],
    [200, 'api-key', { id: 'api-client' }],
    [200, undefined, undefined],
    [401, undefined, null]
  ])
  t.strictSame(replies[2].body, withoutTimes(codeBlocks(readme, 'json')[0].code), 'the README shows the API key\'s reply')
  t.equal(replies[4].body.outcome, 'rejected')

  await t.rejects(startDemo(t, port), /exited with 1: .*Set PORT to a free port/s, 'a port in use is explained')
})
