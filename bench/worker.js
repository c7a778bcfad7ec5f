// Holds one subject. It serves over HTTP, or is driven through Fastify's router with Node's own request and response and no socket.
import assert from 'node:assert/strict'
import { IncomingMessage, ServerResponse } from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'

const socket = { remoteAddress: '127.0.0.1', encrypted: false }
let subject

class Response extends ServerResponse {
  end (body) {
    super.end(body)
    this.emit('finish')
    this.emit('close')
    this.onEnd(body)
    return this
  }
}

function send (headers) {
  return new Promise((resolve) => {
    const request = Object.assign(new IncomingMessage(socket), { method: 'GET', url: '/', httpVersionMajor: 1, httpVersionMinor: 1 })
    request.headers = { host: 'localhost', ...headers }
    const response = new Response(request)
    response.onEnd = (body) => resolve({ status: response.statusCode, body, response })
    subject.app.routing(request, response)
  })
}

async function sendInTurn (count) {
  for (let index = 0; index < count; index++) {
    const expected = subject.cases[index % subject.cases.length]
    const { status, body } = await send(expected.headers)
    if (status !== expected.status || body !== expected.body) throw new Error(`Expected ${expected.status} ${expected.body}, got ${status} ${body}`)
    // Lets queued ticks and timers run, so that their cost is counted too.
    if (index % 50 === 49) await nextTurn()
  }
}

async function drive (count) {
  const { inFlight = 1 } = subject
  const before = process.cpuUsage()
  await Promise.all(Array.from({ length: inFlight }, () => sendInTurn(count / inFlight)))
  const { user, system } = process.cpuUsage(before)
  return (user + system) / count
}

const load = (options) => import(`./subjects/${options.module}.js`)

const commands = {
  drive,
  /** Stores what a subject served over HTTP needs, and gives the requests that it must admit and refuse. */
  prepare: async (options) => (await load(options)).prepare(options),
  async start (options) {
    subject = await (await load(options)).build(options)
    await subject.app.ready()
    // Once, since reading headers back would cost more than some subjects do.
    for (const { headers, challenges = [] } of subject.cases ?? []) {
      const { response } = await send(headers)
      assert.deepEqual([...response._header.matchAll(/^www-authenticate: (.*)/gim)].map((match) => match[1]), challenges)
    }
    return null
  },
  listen: () => subject.app.listen({ host: '127.0.0.1', port: 0 })
}

process.on('message', async ([command, argument]) => process.send(await commands[command](argument)))
process.on('disconnect', () => process.exit())
