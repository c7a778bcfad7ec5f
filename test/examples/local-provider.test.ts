import t from 'tap'
import { startLocalProvider } from '../../examples/local-provider.js'
import { authorize } from '../oauth/support/browser.js'

const redirectUri = 'http://127.0.0.1:1/callback'

t.test('the local provider', async (t) => {
  const { issuer, clientId, clientSecret, close } = await startLocalProvider({ redirectUri })
  t.teardown(close)
  const start = `${issuer}/auth?${new URLSearchParams({ client_id: clientId, redirect_uri: redirectUri, response_type: 'code', scope: 'openid email' })}`
  const get = (path, token) => fetch(issuer + path, { headers: { authorization: `Bearer ${token}` } })

  const code = (await authorize(start, { name: 'Ada' })).searchParams.get('code')
  const tokens = await (await fetch(`${issuer}/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` },
    body: new URLSearchParams({ grant_type: 'authorization_code', code, redirect_uri: redirectUri })
  })).json()
  t.type(tokens.refresh_token, 'string')
  t.strictSame(await (await get('/me', tokens.access_token)).json(), { sub: 'ada', email: 'ada@example.com', email_verified: true })
  t.match((await (await get('/api/pictures', tokens.access_token)).json()).pictures[0], { title: 'Dawn', url: /^data:image\/svg/ })
  for (const token of ['', 'unknown', tokens.refresh_token]) t.equal((await get('/api/pictures', token)).status, 401)

  t.equal((await authorize(start, { cancel: '1' })).searchParams.get('error'), 'access_denied')
  await t.rejects(authorize(start, { name: '<b>' }), /answered 400/)
  for (const path of ['/interaction/unknown', '/auth?client_id=unknown']) {
    const response = await fetch(issuer + path, { headers: { accept: 'text/html' } })
    t.equal(response.status, 400)
    t.notMatch(await response.text(), /https?:/, 'a page loads nothing from elsewhere')
  }
})
