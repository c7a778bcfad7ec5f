import { once } from 'node:events'
import t from 'tap'
import { WebSocket } from 'ws'
import { buildApp } from '../../examples/websocket/app.js'
import { bearer, nowInSeconds, secret, sign } from '../support/tokens.js'

const SITE = 'https://app.example'

async function connect (t, headers) {
  const app = await buildApp(secret, SITE)
  t.teardown(() => app.close())
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  return new WebSocket(`${origin.replace('http', 'ws')}/echo`, { headers })
}

async function refusalOf (t, headers) {
  const [, response] = await once(await connect(t, headers), 'unexpected-response')
  response.resume()
  return [response.statusCode, response.headers['www-authenticate']]
}

t.test('a program connects with a header, and the site\'s own page with a cookie', async (t) => {
  const token = await sign()
  for (const headers of [bearer(token), { cookie: `access_token=${token}`, origin: SITE }]) {
    const socket = await connect(t, headers)
    await once(socket, 'open')
    socket.send('hello')
    const [answer] = await once(socket, 'message')
    t.equal(String(answer), 'alice: hello')
  }
})

t.test('without a valid token the handshake is a 401', async (t) => {
  t.strictSame(await refusalOf(t, {}), [401, 'Bearer'])
  t.strictSame(await refusalOf(t, bearer('wrong')), [401, 'Bearer error="invalid_token"'])
})

t.test('another site\'s page cannot use the cookie', async (t) => {
  for (const origin of [`${SITE}.org`, 'null']) {
    t.strictSame(await refusalOf(t, { cookie: `access_token=${await sign()}`, origin }), [403, undefined], origin)
  }
})

t.test('the socket closes when its token expires', async (t) => {
  const exp = nowInSeconds() + 1
  t.capture(Date, 'now', () => exp * 1000 - 1)
  const [code] = await once(await connect(t, bearer(await sign({ exp }))), 'close')
  t.equal(code, 1008)
})
