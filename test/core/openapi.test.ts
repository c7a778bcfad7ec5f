import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import Fastify from 'fastify'
import { apiKeyStrategy, Authenticator, defineStrategy } from 'fastify-passport-control'
import { jwtStrategy } from 'fastify-passport-control/jwt'
import { BasicStrategy } from 'passport-http'
import t from 'tap'
import { parse } from 'yaml'
import { registerSession } from '../support/app.js'
import { useStrategies } from '../support/site.js'

const handler = async () => 'in'
const nobody = () => null
const info = { title: 'Test', version: '1' }

async function setUp (t, options = { openapi: { info } }, { plugin = 'secure-session', swaggerFirst = true } = {}) {
  const app = Fastify()
  const passport = new Authenticator()
  useStrategies(passport)
  passport.use(apiKeyStrategy({ header: 'X-Key', verify: nobody }))
  passport.use(jwtStrategy({ key: 'k'.repeat(32), algorithms: ['HS256'], verify: nobody }))
  passport.use(new BasicStrategy(nobody))

  if (swaggerFirst) await app.register(swagger, options)
  await registerSession(app, plugin)
  await app.register(passport.initialize())
  if (!swaggerFirst) await app.register(swagger, options)

  return {
    app,
    passport,
    guarded: (url, guard, route = {}) => app.get(url, { onRequest: passport.guard(guard), ...route }, handler),
    async document () {
      await app.ready()
      const document = JSON.parse(JSON.stringify(app.swagger()))
      t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true }, 'the document is valid')
      t.notMatch(JSON.stringify(document), 'x-fastify-passport-control')
      return document
    }
  }
}

const securityByPath = ({ paths }) => Object.fromEntries(Object.entries(paths).map(([path, { get }]) => [path, get.security]))

for (const openapi of ['3.0.3', '3.1.0']) {
  t.test(`OpenAPI ${openapi}: each strategy of a guard is a scheme`, async (t) => {
    const { passport, guarded, document } = await setUp(t, { openapi: { openapi, info } })
    passport.use('partner token', passport.strategy('bearer'))
    const signed = defineStrategy('signed', nobody, { securityScheme: { type: 'apiKey', in: 'query', name: 'signature' } })
    guarded('/x', { strategies: ['session', 'jwt', 'api-key', 'basic', 'partner token', signed, defineStrategy('other', nobody)], scopes: ['read'] })

    const { paths, components } = await document()
    t.strictSame(components.securitySchemes, {
      session: { type: 'apiKey', in: 'cookie', name: 'session' },
      jwt: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
      'api-key': { type: 'apiKey', in: 'header', name: 'x-key' },
      basic: { type: 'http', scheme: 'basic' },
      partner_token: { type: 'http', scheme: 'bearer' },
      signed: { type: 'apiKey', in: 'query', name: 'signature' },
      other: { type: 'http', scheme: 'other', description: 'The "other" strategy' }
    })
    t.strictSame(paths['/x'].get.security, Object.keys(components.securitySchemes).map((name) => ({ [name]: [] })))
  })
}

t.test('Swagger 2 gets the schemes that it can express', async (t) => {
  const { guarded, document } = await setUp(t, { swagger: { info } })
  guarded('/x', { strategies: ['session', 'jwt', 'api-key', 'basic'] })
  t.strictSame((await document()).securityDefinitions, {
    session: { type: 'apiKey', in: 'header', name: 'Cookie' },
    jwt: { type: 'apiKey', in: 'header', name: 'Authorization' },
    'api-key': { type: 'apiKey', in: 'header', name: 'x-key' },
    basic: { type: 'basic' }
  })
})

for (const swaggerFirst of [true, false]) {
  t.test(`with swagger registered ${swaggerFirst ? 'first' : 'last'}, requirements follow scopes, public routes and optional guards`, async (t) => {
    const { app, passport, guarded, document } = await setUp(t, undefined, { swaggerFirst })
    app.get('/open', handler)
    guarded('/optional', { strategies: 'jwt', optional: true })
    app.register(async (scope) => {
      await scope.register(passport.protect({ strategies: ['session', 'jwt'] }))
      scope.get('/protected', handler)
      scope.get('/public', { config: { public: true } }, handler)
      scope.get('/both', { preHandler: passport.guard({ strategies: 'api-key' }) }, handler)
    })
    t.strictSame(securityByPath(await document()), {
      '/open': undefined,
      '/optional': [{ jwt: [] }, {}],
      '/protected': [{ session: [] }, { jwt: [] }],
      '/public': undefined,
      '/both': [{ session: [], 'api-key': [] }, { jwt: [], 'api-key': [] }]
    })
  })
}

t.test('a guard that repeats its scope\'s strategies adds no requirement', async (t) => {
  const { app, passport, guarded, document } = await setUp(t)
  await app.register(passport.protect({ strategies: ['session', 'jwt'] }))
  guarded('/admin', { strategies: ['session', 'jwt'], roles: ['admin'] })
  guarded('/token', { strategies: 'jwt' })
  t.strictSame(securityByPath(await document()), { '/admin': [{ session: [] }, { jwt: [] }], '/token': [{ jwt: [] }] })
})

t.test('what the application declares wins', async (t) => {
  const session = { type: 'apiKey', in: 'cookie', name: 'sid' }
  const { guarded, document } = await setUp(t, { openapi: { info, components: { securitySchemes: { session } } } })
  guarded('/scheme', {})
  guarded('/requirement', { strategies: 'jwt' }, { schema: { security: [] } })
  guarded('/hidden', { strategies: 'api-key' }, { schema: { hide: true } })
  const built = await document()
  t.strictSame(built.components.securitySchemes, { session })
  t.strictSame(securityByPath(built), { '/scheme': [{ session: [] }], '/requirement': [] })
})

t.test('a schema shared with an unguarded route is left alone, and still validates requests', async (t) => {
  const { app, guarded, document } = await setUp(t)
  const schema = { querystring: { type: 'object', properties: { page: { type: 'integer' } } } }
  guarded('/guarded', { optional: true }, { schema })
  app.get('/open', { schema }, handler)
  const built = await document()
  t.strictSame(securityByPath(built), { '/guarded': [{ session: [] }, {}], '/open': undefined })
  t.equal(built.paths['/guarded'].get.parameters[0].name, 'page')
  t.equal((await app.inject('/guarded?page=x')).statusCode, 400)
})

t.test('every method of a route is described, in YAML too, and from a child scope', async (t) => {
  const { app, passport, document } = await setUp(t, undefined, { plugin: 'session' })
  app.route({ method: ['GET', 'POST'], url: '/x', onRequest: passport.guard(), handler })
  app.register(async (docs) => { docs.get('/yaml', { schema: { hide: true } }, async () => docs.swagger({ yaml: true })) })
  const yaml = parse((await app.inject('/yaml')).body)
  t.strictSame(yaml, await document())
  t.strictSame([yaml.paths['/x'].get.security, yaml.paths['/x'].post.security], [[{ session: [] }], [{ session: [] }]])
  t.equal(yaml.components.securitySchemes.session.name, 'sessionId', 'the cookie of @fastify/session')
})
