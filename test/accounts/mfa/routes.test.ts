import t from 'tap'
import { ada } from '../support/site.js'
import { appCode, createEnrolledSite, PHONE, refusalIn, STEP, WRONG } from './enrolled.js'

const USER_ROUTES = ['totp/setup', 'email/setup', 'sms/setup', 'totp/confirm', 'email/confirm', 'sms/confirm', 'disable', 'backup-codes', 'step-up', 'step-up/verify']

for (const mode of ['cookie', 'token']) {
  t.test(`a ${mode} login adds, uses and removes each method, and no secret leaks`, async (t) => {
    const seen: string[] = []
    const server = { logger: { level: 'trace', stream: { write: (line) => seen.push(line) } } }
    const site = await createEnrolledSite(t, [], { server, mfa: { codeLength: 10, totpDigits: 8 } })
    const browser = site.browser()
    const { accessToken } = (await browser.post('/auth/login', { ...ada, mode })).json()
    const headers = accessToken ? { authorization: `Bearer ${accessToken}` } : {}
    const replies: string[] = []
    async function post (path, body, status, client = browser) {
      const reply = await client.post(`/auth${path}`, body, client === browser ? headers : {})
      t.strictSame([reply.statusCode, reply.headers['cache-control']], [status, 'no-store'], path)
      replies.push(JSON.stringify(reply.headers), reply.body)
      return reply.json()
    }

    const setup = await post('/mfa/totp/setup', ada, 200)
    t.strictSame(Object.keys(setup), ['secret', 'uri', 'qrSvg'])
    await post('/mfa/totp/confirm', { code: WRONG }, 400)
    t.strictSame(Object.keys(await post('/mfa/totp/confirm', { code: appCode(setup.secret, { digits: 8 }) }, 200)), ['backupCodes'])
    for (const method of ['email', 'sms']) {
      await post(`/mfa/${method}/setup`, { ...ada, phone: PHONE }, 202)
      await post(`/mfa/${method}/confirm`, { code: site.lastSent('mfa-code').code }, 200)
    }
    const { backupCodes } = await post('/mfa/backup-codes', ada, 200)
    t.strictSame((await browser.get('/auth/mfa', headers)).json(), JSON.parse(JSON.stringify(await site.accounts.mfa.status(site.account.id))))

    site.wait(STEP)
    const secrets = [setup.secret, ...backupCodes]
    for (const method of ['totp', 'email', 'sms', 'backup']) {
      const other = site.browser()
      const { challenge, methods } = await post('/login', ada, 202, other)
      t.strictSame(methods, ['totp', 'sms', 'email', 'backup'])
      if (method === 'email' || method === 'sms') await post('/mfa/send', { challenge, method }, 202, other)
      const code = { totp: appCode(setup.secret, { digits: 8 }), backup: backupCodes[0] }[method] ?? site.lastSent('mfa-code').code
      await post('/mfa/verify', { challenge, method, code: `${code}0` }, 401, other)
      t.equal((await post('/mfa/verify', { challenge, method, code }, 200, other)).account.id, site.account.id)
      secrets.push(challenge, code)
    }
    for (const method of ['totp', 'email', 'sms']) await post('/mfa/disable', { ...ada, method }, 200)
    await post('/login', ada, 200, site.browser())

    const { items } = await site.accounts.listActivity(site.account.id)
    const counts = ['mfa-enabled', 'backup-codes-renewed', 'mfa-failed', 'mfa-passed', 'mfa-disabled'].map((type) => items.filter((item) => item.type === type && item.ip).length)
    t.strictSame(counts, [3, 1, 4, 4, 3])
    const sent = site.outbox.flatMap(({ code }) => code ?? [])
    t.equal(sent.length, 4)
    t.strictSame(sent.filter((code) => replies.join().includes(code)), [], 'no sent code is in a reply')
    t.match(seen.join(), '/auth/mfa/verify')
    t.strictSame([...sent, ...secrets, PHONE].filter((secret) => (seen.join() + JSON.stringify(items)).includes(secret)), [], 'nor any secret in the log or the activity')
  })
}

t.test('a send() that fails gives 502, and its error, which quotes the code, goes nowhere', async (t) => {
  const seen: string[] = []
  let code
  const send = (message) => {
    code = message.code
    throw new Error(`Could not send "${message.text}"`)
  }
  const site = await createEnrolledSite(t, [], { send, mfa: { codeLength: 10 }, server: { logger: { stream: { write: (line) => seen.push(line) } } } })
  const browser = site.browser()
  await browser.post('/auth/login', ada)
  const reply = await browser.post('/auth/mfa/sms/setup', { ...ada, phone: PHONE })
  t.strictSame(refusalIn(reply), [502, 'FPC_SEND_FAILED'])
  t.match(seen.join(), 'could not be sent')
  t.notMatch(seen.join() + reply.body + JSON.stringify(await site.accounts.listActivity(site.account.id)), code)
})

t.test('past a limit, the reply is 429 with Retry-After', async (t) => {
  const once = { points: 1, duration: 900 }
  const site = await createEnrolledSite(t, ['sms'], { limits: { codeGuesses: once, codeSends: once } })
  const browser = site.browser()
  const body = { challenge: await site.challenge(), method: 'sms', code: WRONG }
  await browser.post('/auth/mfa/verify', body)
  for (const path of ['verify', 'send']) {
    const reply = await browser.post(`/auth/mfa/${path}`, body)
    t.strictSame([...refusalIn(reply), reply.headers['retry-after']], [429, 'FPC_RATE_LIMITED', String(900 - STEP)], path)
  }
})

t.test('the routes refuse strangers and other sites', async (t) => {
  const site = await createEnrolledSite(t)
  const browser = await site.loggedIn()
  t.equal((await site.browser().get('/auth/mfa')).statusCode, 401)
  t.equal((await site.browser().get('/auth/mfa/challenge')).statusCode, 404)
  for (const path of USER_ROUTES) t.equal((await site.browser().post(`/auth/mfa/${path}`, ada)).statusCode, 401, path)
  for (const path of [...USER_ROUTES, 'send', 'verify']) {
    t.strictSame(refusalIn(await browser.post(`/auth/mfa/${path}`, ada, { origin: 'https://other.example.com' })), [403, 'FPC_CROSS_ORIGIN'], path)
  }
})

t.test('malformed bodies get a 4xx', async (t) => {
  const site = await createEnrolledSite(t, ['totp', 'sms'], { limits: { codeGuesses: false, passwordCheck: false } })
  const browser = await site.loggedIn()
  const fieldsByPath = {
    verify: ['challenge', 'method', 'code'], send: ['challenge', 'method'], 'sms/setup': ['phone', 'password'], 'totp/confirm': ['code'], disable: ['method']
  }
  await browser.post('/auth/mfa/totp/setup', ada)
  for (const [path, fields] of Object.entries(fieldsByPath)) {
    for (const field of fields) {
      const valid = { ...ada, challenge: await site.challenge(), method: path === 'send' ? 'sms' : 'totp', code: appCode(site.secret), phone: PHONE }
      const statuses: number[] = []
      for (const value of [undefined, null, {}, '__proto__', '\0\ud800', 'éééééé', '1'.repeat(2000)]) {
        statuses.push((await browser.post(`/auth/mfa/${path}`, { ...valid, [field]: value })).statusCode)
      }
      t.strictSame(statuses.filter((status) => status < 400 || status > 499), [], `${field} of ${path}`)
    }
  }
})

t.test('only an administrator resets another account\'s factors', async (t) => {
  const site = await createEnrolledSite(t)
  const grace = { ...ada, email: 'grace@example.com' }
  const { id } = await site.accounts.admin.create(grace)
  const browser = site.browser()
  await browser.post('/auth/login', grace)
  const reset = () => browser.send({ method: 'DELETE', url: `/auth/admin/accounts/${site.account.id}/mfa` })
  t.equal((await reset()).statusCode, 403)
  await site.accounts.admin.addRole(id, 'admin')
  t.equal((await reset()).statusCode, 200)
  t.equal((await site.browser().post('/auth/login', ada)).statusCode, 200)
})
