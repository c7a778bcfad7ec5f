// Each case is built so that nothing is sent even if the restriction is broken.
import { execFileSync } from 'node:child_process'
import dns from 'node:dns'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import net from 'node:net'
import tls from 'node:tls'
import { promisify } from 'node:util'
import t from 'tap'
import { parse } from 'yaml'
import { isLoopback } from './loopback-only.js'

const host = 'provider.invalid'
const refusal = { code: 'OFF_LOOPBACK' }

t.test('what counts as loopback', async (t) => {
  const local = ['localhost', 'LOCALHOST', '127.0.0.1', '127.8.9.10', '::1', '::ffff:127.0.0.1']
  const others = [host, 'localhost.invalid', '127.0.0.1.invalid', '192.0.2.1', '::ffff:192.0.2.1', '2001:db8::1']
  t.strictSame([...local, ...others].filter(isLoopback), local)
})

t.test('a connection off loopback is refused before its name is looked up', async (t) => {
  const lookups = t.capture(dns, 'lookup', (name, options, done) => done(new Error('looked up')))
  const { lookup } = dns
  t.throws(() => net.connect({ host, port: 80, lookup }), refusal)
  t.throws(() => new net.Socket().connect(80, host), refusal)
  t.throws(() => tls.connect({ host, port: 443, lookup }), refusal)
  t.throws(() => http.get(`http://${host}/`, { lookup }), refusal)
  t.throws(() => https.get(`https://${host}/`, { lookup }), refusal)
  t.throws(() => http2.connect(`https://${host}/`, { lookup }), refusal)
  t.match(await fetch(`https://${host}/`).catch((error) => error.cause), refusal)
  t.strictSame(lookups(), [])
})

t.test('a DNS query is refused', async (t) => {
  // Unrestricted, these would throw another error, for a missing callback or a bad argument.
  t.throws(() => dns.lookup(host), refusal)
  t.throws(() => dns.lookupService(host), refusal)
  t.throws(() => dns.resolve4(host), refusal)
  t.throws(() => new dns.Resolver().resolveTxt(host), refusal)
  t.throws(() => dns.promises.lookup(host, { family: 5 }), refusal)
  t.throws(() => new dns.promises.Resolver().resolve(host, 'NO SUCH TYPE'), refusal)
})

t.test('loopback still works, by address and by name', async (t) => {
  const server = http.createServer((request, response) => response.setHeader('connection', 'close').end('here'))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close())
  for (const name of ['127.0.0.1', 'localhost']) t.equal(await (await fetch(`http://${name}:${server.address().port}`)).text(), 'here')
  t.strictSame(await promisify(dns.lookup)('localhost', 4), { address: '127.0.0.1', family: 4 })
})

t.test('.taprc preloads the restriction', async (t) => {
  const script = `try { dns.lookup('${host}') } catch ({ code }) { process.stdout.write(code) }`
  const flags = parse(readFileSync('.taprc', 'utf8'))['node-arg']
  t.equal(execFileSync(process.execPath, [...flags, '-e', script], { encoding: 'utf8' }), refusal.code)
})
