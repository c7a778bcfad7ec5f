import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import fc from 'fast-check'
import t from 'tap'
import { createApp, sessionPlugins } from '../support/app.js'
import { read } from '../support/markdown.js'
import { addAccount, bearer, bob, createAdasSite, outcome, root } from './support/people.js'
import { attributes } from './support/attributes.js'
import { ada, BASE_URL, createService } from './support/site.js'

/** The site's OpenAPI document, and its operations with an id filled in. */
async function describe (t, plugin = {}, id = 'x', options = {}) {
  const { app, passport } = await createApp(t, 'secure-session')
  await app.register(swagger, { openapi: { openapi: '3.1.0', info: { title: 'Test', version: '1' } } })
  await app.register((await createService(t, options)).accounts.plugin, { passport, prefix: '/auth', ...plugin })
  await app.ready()
  const document = JSON.parse(JSON.stringify(app.swagger()))
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, method: method.toUpperCase(), url: path.replace('{id}', id).replace('{provider}', ':provider') })))
  return { document, operations }
}

t.test('the routes yield valid OpenAPI 3.1', async (t) => {
  const { document, operations } = await describe(t, { routes: { register: { after () {} } } })
  const validator = new Validator()
  t.strictSame([await validator.validate(structuredClone(document)), validator.version], [{ valid: true }, '3.1'])
  const { requestBody, responses, security } = document.paths['/auth/login'].post
  t.strictSame([requestBody.content['application/json'].schema.required, Object.keys(responses)], [['email', 'password'], ['200', '202', '4XX']])
  t.same(security ?? [], [])
  t.strictSame(document.paths['/auth/me'].get.security, [{ jwt: [] }, { session: [] }])
  t.equal(new Set(operations.map(({ operationId }) => operationId)).size, operations.length)
})

t.test('they describe attributes only if there are some', async (t) => {
  for (const options of [{}, { attributes }]) {
    const { document } = await describe(t, {}, 'x', options)
    t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })
    t.equal('attributes' in document.paths['/auth/register'].post.requestBody.content['application/json'].schema.properties, 'attributes' in options)
  }
})

t.test('the docs list the routes that there are', async (t) => {
  const listed = [...read('docs/accounts-routes.md').matchAll(/^\| `(\w+)` \| `(\w+) (\S+)`/gm)].map(([, name, method, url]) => `${name} ${method} /auth${url}`)
  const { operations } = await describe(t, { routes: { recoverAccount: true, adminStartRecovery: true } }, ':id', { attributes })
  t.strictSame(listed.sort(), operations.filter(({ url }) => !url.includes('/mfa')).map(({ operationId, method, url }) => `${operationId} ${method} ${url}`).sort())
})

t.test('each route can be switched off by its name', async (t) => {
  const names = (await describe(t)).operations.map(({ operationId }) => operationId)
  const left = async (routes) => (await describe(t, { routes })).operations.map(({ operationId }) => operationId)
  t.strictSame(await left(Object.fromEntries(names.map((name) => [name, name === 'login']))), ['login'])
  t.strictSame(await left({ register: false }), names.filter((name) => name !== 'register'))
  t.strictSame(await left(false), [])
})

t.test('every route that changes state refuses another site\'s page', async (t) => {
  const { loggedIn, reach } = await createAdasSite(t)
  const browser = await loggedIn()
  const changing = (await describe(t)).operations.filter(({ method }) => method !== 'GET')
  t.ok(changing.length > 20)
  for (const { method, url } of changing) t.equal(outcome(await browser.send({ method, url, headers: { origin: 'https://evil.example' } })), '403 FPC_CROSS_ORIGIN', url)
  t.equal(await reach(browser), 200)
})

t.test('Origin and Sec-Fetch-Site decide', async (t) => {
  const { post } = await createAdasSite(t, { trustedOrigins: ['https://spa.example'] })
  for (const [origin, site, status] of [
    [undefined, undefined, 200], [BASE_URL, 'same-origin', 200], [BASE_URL, undefined, 200], ['https://spa.example', 'cross-site', 200],
    ['null', 'same-origin', 200], [undefined, 'none', 200], [undefined, 'cross-site', 403], [undefined, 'same-site', 403], ['null', 'cross-site', 403], ['null', undefined, 403],
    ['', undefined, 403], [`${BASE_URL}.evil.example`, undefined, 403], ['http://app.example.com', undefined, 403], ['https://evil.example', 'same-origin', 403]
  ]) {
    const headers = JSON.parse(JSON.stringify({ origin, 'sec-fetch-site': site, host: 'evil.example' }))
    t.equal((await post('/logout', undefined, headers)).statusCode, status, `${origin} ${site}`)
  }
})

t.test('a GET changes nothing', async (t) => {
  const { accounts, loggedIn, lastSent } = await createAdasSite(t)
  const { id } = await addAccount(accounts, root, { roles: ['admin'] })
  await accounts.register(bob)
  const [browser, { operations }] = [await loggedIn(root), await describe(t, {}, id)]
  const before = await accounts.storage.statistics()
  for (const { url } of operations) {
    const readable = operations.some((other) => other.url === url && other.method === 'GET')
    t.equal((await browser.get(`${url}?token=${lastSent('confirm-email').token}`)).body.includes('Route GET:'), !readable, url)
  }
  t.strictSame(await accounts.storage.statistics(), before)
})

t.test('rules follow the matched route, and the routes work under protect()', async (t) => {
  const { app, passport, loggedIn } = await createAdasSite(t, { server: { routerOptions: { caseSensitive: false, ignoreTrailingSlash: true, ignoreDuplicateSlashes: true } } })
  await app.register(passport.protect({}))
  const browser = await loggedIn()
  for (const url of ['/auth/ADMIN/accounts/', '/auth//admin/accounts', '/auth/%61dmin/accounts', '/auth/admin/accounts?/login']) t.equal((await browser.get(url)).statusCode, 403, url)
})

t.test('forms work as JSON does', async (t) => {
  const { browser, lastSent } = await createAdasSite(t)
  const client = browser()
  const submit = async (url, fields) => outcome(await client.post(`/auth${url}`, String(new URLSearchParams(fields)), { 'content-type': 'application/x-www-form-urlencoded' }))
  const person = { email: 'bob+forms@example.com', password: '0123456789 &=' }
  t.equal(await submit('/register', person), '202')
  t.equal(await submit('/register/confirm-email', { token: lastSent('confirm-email').token, login: 'on', remember: 'on' }), '200')
  t.strictSame(Object.keys(client.cookies).sort(), ['__Host-auth_remember', 'session'])
  t.strictSame([await submit('/logout', {}), await submit('/login', person)], ['200', '200'])
})

t.test('no body, whatever its fields hold, causes a 5xx', async (t) => {
  const { accounts, account, app, tokensOf } = await createAdasSite(t, { limits: { mailPerClient: false, mailPerAddress: false, passwordCheck: false } })
  await addAccount(accounts, root, { roles: ['admin'] })
  const headers = { ...bearer(await tokensOf(root)), 'content-type': 'application/json' }
  const value = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.string({ unit: 'binary' }), fc.constantFrom('\0', '\ud800', 'x'.repeat(400), 'a\0@example.com', bob.email, 'token', true))
  for (const { method, url, requestBody } of (await describe(t, {}, account.id)).operations.filter(({ requestBody }) => requestBody)) {
    const fields = Object.keys(requestBody.content['application/json'].schema.properties)
    const body = fc.oneof({ weight: 4, arbitrary: fc.record(Object.fromEntries(fields.map((name) => [name, value])), { requiredKeys: fields.slice(0, 2) }) }, value)
    await t.resolves(fc.assert(fc.asyncProperty(body, async (given) =>
      (await app.inject({ method, url, headers, payload: JSON.stringify(given) })).statusCode < 500), { seed: 5, numRuns: 20 }), url)
  }
})

for (const sessions of sessionPlugins) {
  t.test(`malformed requests get a 4xx, on ${sessions}`, async (t) => {
    const { app, post } = await createAdasSite(t, { sessions })
    for (const [type, payload, status] of [['application/json', '{', 400], ['text/plain', 'text', 400], ['text/xml', '<a/>', 415], ['application/json', `"${'x'.repeat(16_384)}"`, 413]]) {
      t.equal((await post('/login', payload, { 'content-type': type })).statusCode, status)
    }
    for (const junk of ['', '%', '%00', '"', 'a.b.c', 'x'.repeat(9000)]) {
      for (const headers of [{ cookie: `session=${junk}; sessionId=${junk}; __Host-auth_remember=${junk}` }, { authorization: `Bearer ${junk}` }]) {
        t.strictSame([(await app.inject({ url: '/auth/me', headers })).statusCode, (await post('/logout', undefined, headers)).statusCode < 500], [401, true])
      }
    }
  })

  t.test(`hooks map the input and shape the reply, on ${sessions}`, async (t) => {
    const { accounts, app, browser, post } = await createAdasSite(t, {
      sessions,
      plugin: {
        routes: {
          login: {
            before: ({ user, pass }) => ({ email: user, password: pass }),
            after: (result, request, reply) => request.query.page ? reply.redirect('/home', 303) : { hello: request.user.email, id: result.account.id }
          },
          register: { before (input, request, reply) { if (input.invitation !== 'yes') reply.code(402).send('Ask for an invitation') } },
          activity: { before: (query) => ({ limit: query.size }), after: async ({ items }) => items.length },
          me: { after () {} }
        }
      }
    })
    app.addHook('onSend', () => new Promise((resolve) => setImmediate(resolve)))
    const client = browser()
    const { id } = await accounts.admin.find(ada)
    const credentials = { user: ada.email, pass: ada.password }
    t.equal(outcome(await client.post('/auth/login', ada)), '400 FST_ERR_VALIDATION', 'what a hook returns is validated')
    t.equal(outcome(await client.post('/auth/login', { ...credentials, pass: 'wrong' })), '401 FPC_INVALID_CREDENTIALS')
    t.strictSame((await client.post('/auth/login', credentials)).json(), { hello: ada.email, id })
    t.has(await client.post('/auth/login?page=1', credentials), { statusCode: 303, headers: { location: '/home' } })
    t.equal((await client.get('/auth/me')).json().id, id)
    t.equal((await client.get('/auth/activity?size=2')).json(), 2)

    t.equal((await post('/register', bob)).statusCode, 402)
    t.equal((await post('/register', { ...root, invitation: 'yes' })).statusCode, 202)
    t.strictSame((await accounts.admin.list()).items.map(({ email }) => email), [ada.email, root.email], 'a hook that replies stops the route')
  })
}

t.test('an application\'s error handler can send any shape, and keeps Retry-After', async (t) => {
  const { app, passport } = await createApp(t, 'secure-session')
  app.setErrorHandler(async (error, request, reply) => reply.code(error.statusCode).send({ error: { reason: error.code }, ok: false }))
  await app.register((await createService(t, { limits: { mailPerAddress: { points: 1, duration: 60 } } })).accounts.plugin, { passport })
  const ask = () => app.inject({ method: 'POST', url: '/reset-password', payload: ada })
  await ask()
  const response = await ask()
  t.strictSame([response.statusCode, response.json()], [429, { error: { reason: 'FPC_RATE_LIMITED' }, ok: false }])
  t.ok(response.headers['retry-after'] > 0)
})
