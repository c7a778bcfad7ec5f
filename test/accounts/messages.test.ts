import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import nodemailer from 'nodemailer'
import { SMTPServer } from 'smtp-server'
import t from 'tap'
import { captureLog } from './support/interference.js'
import { bob, createAdasSite, outcome } from './support/people.js'
import { ada, createService } from './support/site.js'

t.test('a link sent through nodemailer and SMTP confirms the address', async (t) => {
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, { envelope }, done) => text(stream).then((raw) => done(null, String(server.emit('mail', envelope.rcptTo.map(({ address }) => address), raw))))
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  t.teardown(() => new Promise((resolve) => server.close(resolve)))
  const transport = nodemailer.createTransport({ host: '127.0.0.1', port: server.server.address().port })
  const { post } = await createAdasSite(t, { send: ({ to, subject, text, html }) => transport.sendMail({ from: 'app@example.com', to, subject, text, html }) })

  const person = { ...bob, email: "O'Neil+news@Bücher.example" }
  const [[recipients, raw]] = await Promise.all([once(server, 'mail'), post('/register', person)])
  t.strictSame(recipients, ["o'neil+news@bücher.example"])
  t.match(raw, 'Subject: Confirm your address for app.example.com')
  const [, token] = /https:\/\/app\.example\.com\/confirm-email\?token=3D([\w-]+)/.exec(raw.replaceAll('=\r\n', ''))
  t.strictSame([outcome(await post('/register/confirm-email', { token })), outcome(await post('/login', person))], ['200', '200'])
})

t.test('links come from baseUrl, and text stays text', async (t) => {
  const { post, outbox } = await createAdasSite(t, {
    baseUrl: 'https://example.com/shop/', appName: 'A&B <Shop>', links: { resetPassword: '/account?page=reset' }, server: { trustProxy: true }
  })
  await post('/register', { ...bob, email: "a&b'c@example.com" }, { host: 'evil.example', 'x-forwarded-host': 'evil.example' })
  await post('/reset-password', ada, { host: 'evil.example' })
  const [{ token, text, html, ...confirmation }, reset] = outbox
  const url = `https://example.com/shop/confirm-email?token=${token}`
  t.strictSame(confirmation, { channel: 'email', kind: 'confirm-email', to: "a&b'c@example.com", subject: 'Confirm your address for A&B <Shop>', url })
  t.match(text, `A&B <Shop>:\n\n${url}\n\n`)
  t.match(html, `A&#38;B &#60;Shop&#62;:</p>\n<p><a href="${url}">`)
  t.notMatch(text + html, 'c@example.com')
  t.equal(reset.url, `https://example.com/shop/account?page=reset&token=${reset.token}`)
})

const failures = {
  throws: [({ url }) => { throw new TypeError(url) }, 'TypeError'],
  rejects: [({ url }) => Promise.reject(new RangeError(url)), 'RangeError'],
  hangs: [() => new Promise(() => {}), 'TimeoutError']
}

for (const [name, [fail, errorType]] of Object.entries(failures)) {
  t.test(`a send that ${name} loses no account, and can be tried again`, async (t) => {
    const { lines, logger } = captureLog()
    const attempts = []
    let isDown = true
    const { accounts, account, app, post } = await createAdasSite(t, { server: { logger }, send: (message) => attempts.push(message) && isDown && fail(message) })
    const real = setTimeout
    t.capture(globalThis, 'setTimeout', (work, delay, ...values) => real(work, delay === 30_000 ? 20 : delay, ...values))

    t.equal(outcome(await post('/register', bob)), '202')
    await t.rejects(accounts.admin.startPasswordReset(account.id), { code: 'FPC_SEND_FAILED', cause: undefined }, 'an administrator is told')
    isDown = false
    await post('/register/send-email', bob)
    const { id } = await accounts.confirmEmail({ token: attempts.at(-1).token })
    await app.close()

    const failure = (await accounts.listActivity(id)).items.find(({ type }) => type === 'send-failed')
    t.strictSame(failure.details, { kind: 'confirm-email', errorType })
    t.has(JSON.parse(lines.find((line) => line.includes(id))), { level: 40, msg: 'A message could not be sent', errorType })
    t.notMatch(lines.join(), attempts[0].token)
  })
}

t.test('an answer does not wait for send, but closing does', async (t) => {
  const events = []
  let finish
  const { app, post } = await createAdasSite(t, { send: () => new Promise((resolve) => { finish = resolve }).then(() => events.push('sent')) })
  t.equal(outcome(await post('/reset-password', ada)), '202')
  const closing = app.close().then(() => events.push('closed'))
  for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate)
  finish()
  await closing
  t.strictSame(events, ['sent', 'closed'])
})

t.test('a send that outlasts Fastify\'s time-out for hooks does not break closing', async (t) => {
  let finish
  const { app, post } = await createAdasSite(t, { server: { pluginTimeout: 1000 }, send: () => new Promise((resolve) => { finish = resolve }) })
  const hooks = []
  for (const name of ['preClose', 'onClose']) app.addHook(name, async () => { hooks.push(name) })
  await post('/reset-password', ada)
  await app.close()
  finish()
  t.strictSame(hooks, ['preClose', 'onClose'])
})

t.test('without the plugin, a failure becomes a process warning', async (t) => {
  const warned = new Promise((resolve) => t.capture(process, 'emitWarning', (...values) => resolve(values)))
  const { accounts } = await createService(t, { send: failures.throws[0] })
  await t.rejects(accounts.admin.startPasswordReset((await accounts.admin.create({ email: ada.email })).id))
  t.match(await warned, ['A message could not be sent', { detail: '"kind":"reset-password"' }])
})
