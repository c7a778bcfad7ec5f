import t from 'tap'
import { buildApp } from '../../examples/local-login/app.js'
import { createClient } from '../support/app.js'

const app = buildApp()
t.teardown(() => app.close())

const demo = { username: 'demo', password: 'demo-password' }
const submit = (client, url, fields, headers = {}) =>
  client.post(url, String(new URLSearchParams(fields)), { 'content-type': 'application/x-www-form-urlencoded', ...headers })

t.test('a visitor logs in, returns to the page they wanted, and logs out', async (t) => {
  const client = createClient(app)
  t.equal((await client.get('/?tab=2')).headers.location, '/login')
  t.equal((await submit(client, '/login', demo, { origin: 'http://localhost:80', 'sec-fetch-site': 'same-origin' })).headers.location, '/?tab=2')
  t.match((await client.get('/')).body, 'Logged in as demo')
  await submit(client, '/logout', {})
  t.equal((await client.get('/')).headers.location, '/login')
})

for (const wrong of [{ password: 'wrong' }, { username: 'nobody' }]) {
  t.test(`${JSON.stringify(wrong)} shows the message once and logs nobody in`, async (t) => {
    const client = createClient(app)
    t.equal((await submit(client, '/login', { ...demo, ...wrong })).headers.location, '/login')
    t.match((await client.get('/login')).body, 'Wrong name or password')
    t.notMatch((await client.get('/login')).body, 'Wrong name or password')
    t.equal((await client.get('/')).statusCode, 302)
  })
}

t.test('malformed fields get a 400', async (t) => {
  for (const password of [{}, 'x'.repeat(257), undefined]) {
    t.equal((await createClient(app).post('/login', { ...demo, password })).statusCode, 400)
  }
})

t.test('another site\'s form is refused', async (t) => {
  for (const headers of [{ origin: 'https://other.example' }, { 'sec-fetch-site': 'cross-site' }]) {
    t.equal((await submit(createClient(app), '/login', demo, headers)).statusCode, 403)
  }
})
