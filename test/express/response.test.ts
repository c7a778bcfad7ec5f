import { setTimeout as delay } from 'node:timers/promises'
import t from 'tap'
import { createApp, sessionPlugins } from '../support/app.js'

async function play (t, authenticate, { plugin = 'none', options = {}, handler = async () => 'admitted' } = {}) {
  const { app, passport } = await createApp(t, plugin)
  const seen = { handled: 0, outcome: undefined }
  app.addHook('onSend', async () => { await delay(2) })
  app.addHook('onResponse', async (request) => { seen.outcome = request.authContext.outcome })
  app.get('/', { preValidation: passport.authenticate({ name: 'express', authenticate }, options) }, () => {
    seen.handled++
    return handler()
  })
  return { response: await app.inject('/'), seen }
}

for (const plugin of ['none', ...sessionPlugins]) {
  t.test(`cookies follow Express's rules (${plugin})`, async (t) => {
    const { response } = await play(t, function ({ res }) {
      res.cookie('kept', 'a b', { maxAge: 60_000, httpOnly: true }).clearCookie('old', { path: '/auth', maxAge: 5000 })
      this.success({ id: 1 })
    }, { plugin })
    const [kept, old] = response.cookies
    t.has(kept, { name: 'kept', value: 'a b', maxAge: 60, path: '/', httpOnly: true })
    t.has(old, { name: 'old', value: '', path: '/auth', expires: new Date(0) })
    t.equal(old.maxAge, undefined)
    t.equal(response.cookies.length, plugin === 'none' ? 2 : 3, 'beside the session\'s own')
  })

  t.test(`a strategy that replies ends the request (${plugin})`, async (t) => {
    const replies = [
      [(res) => res.send('<form>'), 200, 'text/html; charset=utf-8', '<form>'],
      [(res) => res.status(400).json({ a: 1 }), 400, 'application/json; charset=utf-8', '{"a":1}'],
      [(res) => res.sendStatus(403), 403, 'text/plain; charset=utf-8', 'Forbidden'],
      [(res) => res.writeHead(201, { 'Content-Type': 'text/xml' }).end('<a/>'), 201, 'text/xml', '<a/>'],
      [(res) => res.redirect(303, '/é\r\n'), 303, undefined, '']
    ]
    for (const [send, statusCode, type, body] of replies) {
      const { response, seen } = await play(t, async function ({ res }) {
        await delay(1)
        send(res)
        res.status(500).send('twice')
        this.success({ id: 1 })
      }, { plugin })
      t.strictSame([response.statusCode, response.headers['content-type'], response.body], [statusCode, type, body])
      t.strictSame(seen, { handled: 0, outcome: 'handled' })
    }
  })
}

t.test('headers can be set, appended and removed', async (t) => {
  const { response } = await play(t, function ({ res }) {
    res.set({ 'x-a': '1', 'x-b': '2' }).append('x-a', '3').removeHeader('x-b').setHeader('x-c', res.get('x-a').length)
    this.pass()
  })
  t.strictSame([response.headers['x-a'], response.headers['x-b'], String(response.headers['x-c'])], [['1', '3'], undefined, '2'])
})

t.test('what cannot be sent is an error of the attempt', async (t) => {
  const header = await play(t, ({ res }) => res.set('x-a', 'line\nbreak'))
  t.has(header.response.json(), { statusCode: 500, code: 'ERR_INVALID_CHAR' })
  const unsigned = await play(t, ({ res }) => res.cookie('a', 'b', { signed: true }))
  t.has(unsigned.response.json(), { statusCode: 500, code: 'FPC_COOKIE_SECRET' })
})

t.test('a strategy whose attempt is over cannot touch the reply', async (t) => {
  let res
  const { response } = await play(t, function (request) {
    res = request.res
    this.success({ id: 1 })
  }, {
    handler: async () => {
      res.cookie('late', '1').status(418).send('late')
      return 'admitted'
    }
  })
  t.strictSame([response.statusCode, response.body, response.cookies], [200, 'admitted', []])
})
