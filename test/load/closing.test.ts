import { once } from 'node:events'
import http from 'node:http'
import { connect } from 'node:net'
import t from 'tap'
import { TIME_LIMIT } from './support/form.js'
import { createDeployment, createVisitor, leave, PASSWORD } from './support/nodes.js'

t.setTimeout(TIME_LIMIT)

t.test('closing ends the process, though a strategy hangs for a client that has left', async (t) => {
  const node = await (await createDeployment(t)).start()
  const { timers } = await node.measure()
  await leave(node, '/hung/for-a-day')
  t.match(await node.measure(), { timers: timers + 1, requests: 1 }, 'the gauges see it')
  t.equal(await node.close(), 0)
})

t.test('a registration under way when closing begins is answered, and its mail is sent', async (t) => {
  const site = await createDeployment(t)
  const node = await site.start({ mailDelay: 300 })
  const email = 'ada@example.com'
  const request = http.request(`${node.origin}/auth/register`, { method: 'POST', agent: node.agent, headers: { 'content-type': 'application/json', expect: '100-continue' } })
  await once(request, 'continue')
  const exited = node.close()
  while (await createVisitor().statusAt(node, '/public') !== 0);

  const [response] = await once(request.end(JSON.stringify({ email, password: PASSWORD })), 'response')
  t.equal(response.resume().statusCode, 202)
  t.equal(await exited, 0)
  t.match(site.lastSent('confirm-email', email), { to: email }, 'before the hook that closes the mailer')
})

t.test('closing ends the process, though one client is silent and another stops halfway', async (t) => {
  const node = await (await createDeployment(t)).start({ grace: 50 })
  const { hostname, port } = new URL(node.origin)
  const silent = connect(Number(port), hostname).on('error', () => {})
  t.teardown(() => { silent.destroy() })
  await once(silent, 'connect')
  const halfway = http.request(`${node.origin}/auth/register`, { method: 'POST', agent: false, headers: { 'content-type': 'application/json', expect: '100-continue' } })
  await once(halfway.on('error', () => {}), 'continue')
  halfway.write('{"email":')
  t.equal(await node.close(), 0)
})
