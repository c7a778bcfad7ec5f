import t from 'tap'
import { buildApp } from '../../examples/bearer-api/app.js'

const app = buildApp()
t.teardown(() => app.close())

for (const [url, body] of [['/me', { id: 'reporter' }], ['/reports', { owner: 'reporter', reports: [] }]]) {
  t.test(`${url} admits the token and sets no cookie`, async (t) => {
    const response = await app.inject({ url, headers: { authorization: 'Bearer demo-token' } })
    t.strictSame([response.statusCode, response.json(), response.cookies], [200, body, []])
  })

  t.test(`${url} challenges a wrong or missing token`, async (t) => {
    for (const headers of [{ authorization: 'Bearer wrong' }, {}]) {
      const response = await app.inject({ url, headers })
      t.equal(response.statusCode, 401)
      t.match(String(response.headers['www-authenticate']), /^Bearer realm=/)
    }
  })
}
