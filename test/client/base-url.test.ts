import { createClient } from 'fastify-passport-control/client'
import t from 'tap'

t.test('outside a browser, a baseUrl that is only a path is named as the cause', async (t) => {
  const auth = createClient({ baseUrl: '/auth' })
  t.match(await auth.me(), { ok: false, code: 'NETWORK_ERROR', message: /"baseUrl" must be a full URL/ })
  t.match(await auth.me(undefined, { signal: AbortSignal.abort() }), { code: 'ABORTED' })

  const down = createClient({ baseUrl: 'https://api.example.com', fetch: () => Promise.reject(new TypeError('down')) })
  t.match(await down.me(), { code: 'NETWORK_ERROR', message: /could not be reached/ })
})
