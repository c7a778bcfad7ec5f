import { connect } from 'node:http2'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import cookie, { sign } from '@fastify/cookie'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { createApp } from '../support/app.js'

/** Adds a route that answers with whatever `read` finds on a strategy's request. */
function addReader (app, passport, read, hook = 'preValidation') {
  const reader = { name: 'reader', async authenticate (request) { this.success({ found: await read(request) }) } }
  app.all('/read/:id?', { [hook]: passport.authenticate(reader, { session: false }) }, async (request) => request.user)
  return async (options = {}) => (await app.inject({ url: '/read', ...options })).json().found
}

t.test('a strategy reads Express\'s members from the real request', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  let real
  app.addHook('onRequest', async (request) => { real = request })
  const read = addReader(app, passport, (request) => ({
    isReal: request === real,
    hasSocket: request.connection === real.socket && request.client === real.socket,
    headers: [request.get('X-Thing'), request.header('Referrer'), request.headersDistinct['x-thing']],
    parameters: [request.param('id'), request.param('q'), request.param('absent', 'fallback')],
    cookies: { ...request.cookies },
    rest: [request.path, request.secure, request.xhr]
  }))
  t.strictSame(await read({ url: '/read/7?q=1', headers: { 'x-thing': 'a', referer: '/from', cookie: 'a=b%20c' } }), {
    isReal: true,
    hasSocket: true,
    headers: ['a', '/from', ['a']],
    parameters: ['7', '1', 'fallback'],
    cookies: { a: 'b c' },
    rest: ['/read/7', false, false]
  })
})

t.test('\'trust proxy\' follows trustProxy for this peer', async (t) => {
  for (const [trustProxy, trusted] of [[false, false], [true, true], ['127.0.0.1', true], ['127.0.0.9', false], [() => false, false]]) {
    const { app, passport } = await createApp(t, 'none', { server: { trustProxy } })
    const read = addReader(app, passport, ({ app }) => [app.get('trust proxy'), app.get('trust proxy fn')('127.0.0.1', 0)])
    t.strictSame(await read(), [trusted, trusted], String(trustProxy))
    t.strictSame(await read({ headers: { 'x-forwarded-proto': 'forwarded' } }), [trusted, trusted])
  }
})

t.test('the body can be read as a stream, parsed already or not', async (t) => {
  const byEvents = (request) => new Promise((resolve) => {
    let body = ''
    request.on('data', (chunk) => { body += chunk }).on('end', () => resolve(body))
  })
  for (const hook of ['onRequest', 'preValidation']) {
    for (const consume of [text, byEvents]) {
      const { app, passport } = await createApp(t, 'none')
      let body
      const reader = { name: 'reader', async authenticate (request) { body = await consume(request); this.fail() } }
      app.post('/', { [hook]: passport.authenticate(reader) }, async () => 'admitted')
      for (const [type, payload] of [['application/x-www-form-urlencoded', 'a=1&a=2&b=%C3%A9'], ['application/json', '{"a":1}'], ['text/plain', 'é']]) {
        await app.inject({ method: 'POST', url: '/', headers: { 'content-type': type }, payload })
        t.equal(body, payload, `${hook}, ${type}`)
      }
    }
  }
})

t.test('signedCookies holds only cookies whose signature is good', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  await app.register(cookie, { secret: 'ours' })
  const read = addReader(app, passport, (request) => ({ ...request.signedCookies }))
  const cookies = { fastify: sign('a', 'ours'), express: `s:${sign('b', 'ours')}`, forged: sign('c', 'theirs'), plain: 'd', empty: '' }
  t.strictSame(await read({ cookies }), { fastify: 'a', express: 'b' })
})

t.test('an application\'s own names win', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  app.decorateRequest('get', () => 'decorated method')
  app.decorateRequest('app', 'decorated value')
  app.addHook('onRequest', async (request) => {
    request.res ??= 'assigned'
    request.path = 'also assigned'
  })
  const read = addReader(app, passport, (request) => [request.get('host'), request.app, request.res, request.path])
  const expected = ['decorated method', 'decorated value', 'assigned', 'also assigned']
  t.strictSame(await read(), expected)
  t.strictSame(await read(), expected, 'and again, now that the members are defined')
})

t.test('a request that no strategy has seen has none of the members', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  const read = addReader(app, passport, (request) => typeof request.res)
  app.get('/plain', async (request) => [typeof request.res, typeof request.app, typeof request.get])
  t.equal(await read(), 'object')
  t.strictSame((await app.inject('/plain')).json(), ['undefined', 'undefined', 'undefined'])
})

t.test('a decorator gets no setter in its way, and a scope that lacks it still gets the member', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  let readInChild
  await app.register(async (child) => { readInChild = addReader(child, passport, (request) => request.path) }, { prefix: '/child' })
  app.decorateRequest('path', 'mine')
  const read = addReader(app, passport, (request) => [request.path, ...['path', 'xhr'].map((name) => name in Object.getPrototypeOf(request))])
  t.strictSame(await read(), ['mine', false, true])
  t.equal(await readInChild({ url: '/child/read' }), '/child/read')
})

t.test('HTTP/2 requests have a Host header and no pseudo-headers', async (t) => {
  const app = Fastify({ http2: true })
  const passport = new Authenticator()
  await app.register(passport.initialize())
  addReader(app, passport, (request) => [request.headers.host, Object.keys(request.headersDistinct), Boolean(request.connection.encrypted)])
  const url = await app.listen({ host: '127.0.0.1', port: 0 })
  const client = connect(url)
  const body = await text(client.request({ ':path': '/read' }))
  client.close()
  await once(client, 'close')
  await app.close()
  t.strictSame(JSON.parse(body).found, [new URL(url).host, ['host'], false])
})

t.test('a strategy with #private members gets an error that says so', async (t) => {
  class Field {
    #user = { id: 1 }
    authenticate () { this.success(this.#user) }
  }
  class Method {
    #find () { return { id: 1 } }
    async authenticate () { this.success(await Promise.resolve().then(() => this.#find())) }
  }
  const { app, passport } = await createApp(t, 'none')
  app.get('/field', { preValidation: passport.authenticate(new Field()) }, async () => 'admitted')
  app.get('/method', { preValidation: passport.authenticate(new Method()) }, async () => 'admitted')
  t.match((await app.inject('/field')).json(), { statusCode: 500, code: 'FPC_PRIVATE_FIELDS', message: /"Field" uses #private/ })
  t.match((await app.inject('/method')).json(), { statusCode: 500, code: 'FPC_PRIVATE_FIELDS', message: /"Method" uses #private/ })
})
