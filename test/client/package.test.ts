import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import t from 'tap'
import { root } from '../support/markdown.js'

const run = (...words) => spawnSync(process.execPath, words, { cwd: root, encoding: 'utf8', timeout: 25_000 })

t.test('it is one ES module of at most 5 KiB gzipped, which needs little of its platform', async (t) => {
  t.ok(gzipSync(readFileSync(join(root, 'dist/client/index.mjs'))).length <= 5120)
  const { metafile, outputFiles } = await build({
    stdin: { contents: 'export * from "fastify-passport-control/client"', resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    platform: 'browser',
    globalName: 'client',
    metafile: true,
    write: false
  })
  t.strictSame(Object.keys(metafile.inputs), ['dist/client/index.mjs', '<stdin>'])

  // As in React Native: no URL, BroadcastChannel, Web Locks or events.
  const fetch = async (_url, { headers }) => Response.json({
    account: { id: '1' }, accessToken: 'a', refreshToken: 'r', expiresIn: 60, got: new Headers(headers).get('authorization')
  })
  const { createClient } = runInNewContext(`${outputFiles[0]!.text}; client`, { fetch, Headers, AbortController, setTimeout, setInterval, clearInterval, clearTimeout })
  const auth = createClient({ baseUrl: 'https://api.example.com', mode: 'token' })
  auth.subscribe(() => {})
  await auth.login({})
  t.match(await auth.refresh(), { ok: true })
  t.match(await (await auth.fetch('https://api.example.com/notes')).json(), { got: 'Bearer a' })
})

t.test('a subscription keeps no process alive', async (t) => {
  t.equal(run('-e', 'require("fastify-passport-control/client").createClient({ baseUrl: "", mode: "token" }).subscribe(() => {})').status, 0)
})

t.test('the example compiles as a browser project, with no types of Node or Fastify', async (t) => {
  const { status, stdout } = run(require.resolve('typescript/lib/tsc.js'), '-p', 'examples/spa/web', '--listFiles')
  t.equal(status, 0, stdout.split('\n').filter((line) => line.includes('error')).join('\n'))
  t.notMatch(stdout, /node_modules\/(@types\/node|fastify)\//)
})
