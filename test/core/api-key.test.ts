import { apiKeyStrategy } from 'fastify-passport-control'
import t from 'tap'
import { createApp } from '../support/app.js'

async function setUp (t, options = {}) {
  const lines = []
  const { app, passport } = await createApp(t, 'none', { server: { logger: { level: 'trace', stream: { write: (line) => lines.push(line) } } } })
  const asked = []
  passport.use(apiKeyStrategy({
    verify: async (key, request) => { asked.push(key); return key === 'key-good' ? { id: 'robot', method: request.method } : null },
    ...options
  }))
  app.addHook('onResponse', async (request) => request.log.info(request.authContext))
  app.get('/', { onRequest: passport.guard({ strategies: options.name ?? 'api-key' }) }, async (request) => request.user)
  return { asked, lines, get: (headers, url = '/') => app.inject({ url, headers }) }
}

t.test('a key in x-api-key is put to verify, with the request', async (t) => {
  const { get } = await setUp(t)
  t.strictSame((await get({ 'x-api-key': 'key-good' })).json(), { id: 'robot', method: 'GET' })
  t.hasStrict(await get({ 'x-api-key': 'key-bad' }), { statusCode: 401, headers: { 'www-authenticate': 'ApiKey header="x-api-key"' } })
})

t.test('the header, in any letter case, and the name can be chosen', async (t) => {
  const { get } = await setUp(t, { header: 'X-Partner-Key', name: 'partner' })
  t.equal((await get({ 'x-partner-KEY': 'key-good' })).statusCode, 200)
  t.hasStrict(await get({ 'x-api-key': 'key-good' }), { statusCode: 401, headers: { 'www-authenticate': 'ApiKey header="x-partner-key"' } })
})

t.test('verify never sees a key that is missing, empty, in the URL or over 1024 characters', async (t) => {
  const { get, asked } = await setUp(t)
  const responses = [await get({}), await get({ 'x-api-key': '' }), await get({}, '/?x-api-key=key-good'), await get({ 'x-api-key': 'k'.repeat(1025) })]
  t.strictSame([responses.map(({ statusCode }) => statusCode), asked], [[401, 401, 401, 401], []])
  await get({ 'x-api-key': 'k'.repeat(1024) })
  t.equal(asked.length, 1)
})

t.test('an error in verify is a 500 that does not quote it', async (t) => {
  const { get } = await setUp(t, { verify: (key) => { throw new Error(`no row for ${key}`) } })
  const response = await get({ 'x-api-key': 'key-good' })
  t.equal(response.statusCode, 500)
  t.notMatch(response.body, 'key-good')
})

t.test('no key reaches the log or the authContext', async (t) => {
  const { get, lines } = await setUp(t)
  await get({ 'x-api-key': 'key-good' })
  await get({ 'x-api-key': 'key-bad' })
  t.match(lines.join(), /"authenticated".*"rejected"/s)
  t.notMatch(lines.join(), /key-(good|bad)/)
})

t.test('mistakes are refused at once', async (t) => {
  const verify = () => null
  t.throws(() => apiKeyStrategy(verify), { code: 'FPC_MISSING_OPTIONS' })
  t.throws(() => apiKeyStrategy({}), { code: 'FPC_INVALID_OPTION', message: /verify/ })
  t.throws(() => apiKeyStrategy({ verify, header: 'api key' }), { code: 'FPC_INVALID_OPTION', message: /header/ })
  t.throws(() => apiKeyStrategy({ verify, query: 'key' }), { code: 'FPC_UNKNOWN_OPTION' })
})
