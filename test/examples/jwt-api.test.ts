import { Validator } from '@seriousme/openapi-schema-validator'
import t from 'tap'
import { buildApp } from '../../examples/jwt-api/app.js'
import { bearer, secret, sign } from '../support/tokens.js'

async function start (t) {
  const app = await buildApp(secret)
  t.teardown(() => app.close())
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  const call = async (method, path, headers = {}) => {
    const response = await fetch(origin + path, { method, headers })
    return { status: response.status, body: JSON.parse(await response.text() || 'null') }
  }
  const signIn = async (id) => bearer((await call('POST', '/token', { 'x-api-key': `${id}-key` })).body.token)
  return { call, signIn }
}

t.test('only a known key gets a token, and a token cannot renew itself', async (t) => {
  const { call, signIn } = await start(t)
  t.equal((await call('POST', '/token', { 'x-api-key': 'wrong' })).status, 401)
  t.equal((await call('POST', '/token', await signIn('admin'))).status, 401)
})

t.test('a guest sees fewer posts than a member', async (t) => {
  const { call, signIn } = await start(t)
  t.strictSame((await call('GET', '/posts')).body, ['Welcome'])
  t.strictSame((await call('GET', '/posts', await signIn('reader'))).body, ['Welcome', 'Roadmap'])
})

t.test('the admin routes need the role, in a token made for this API', async (t) => {
  const { call, signIn } = await start(t)
  const statusOf = async (headers) => (await call('GET', '/admin/members', headers)).status
  t.strictSame([await statusOf({}), await statusOf(bearer(await sign({ sub: 'admin' }))), await statusOf(await signIn('reader'))], [401, 401, 403])
  t.strictSame((await call('GET', '/admin/members', await signIn('admin'))).body, [{ id: 'admin', role: 'admin' }, { id: 'reader', role: 'reader' }])
})

t.test('a removed member\'s token stops working at once', async (t) => {
  const { call, signIn } = await start(t)
  const [admin, reader] = [await signIn('admin'), await signIn('reader')]
  t.equal((await call('DELETE', '/admin/members/reader', admin)).status, 204)
  t.equal((await call('DELETE', '/admin/members/reader', admin)).status, 404)
  t.strictSame((await call('GET', '/posts', reader)).body, ['Welcome'])
})

t.test('the OpenAPI document is valid and shows what each route needs', async (t) => {
  const { body } = await (await start(t)).call('GET', '/openapi.json')
  const { paths } = body
  t.strictSame([paths['/token'].post.security, paths['/posts'].get.security, paths['/admin/members'].get.security],
    [[{ 'api-key': [] }], [{ jwt: [] }, {}], [{ jwt: [] }]])
  t.strictSame(await new Validator().validate(body), { valid: true })
})
