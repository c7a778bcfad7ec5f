import { once } from 'node:events'
import { get } from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { createApp, sessionPlugins } from '../support/app.js'
import { alice, ApiKeyStrategy, deferred, scripted } from '../support/strategies.js'

const admits = scripted('admits', (self) => self.success(alice))
const sendForm = (request) => request.res.status(202).send('<form></form>')

const repliers = {
  'a refusal': [401, (passport) => passport.authenticate(new ApiKeyStrategy())],
  failureRedirect: [302, (passport) => passport.authenticate(new ApiKeyStrategy(), { failureRedirect: '/login' })],
  successRedirect: [302, (passport) => passport.authenticate(admits, { successRedirect: '/home' })],
  'redirect()': [303, (passport) => passport.authenticate(scripted('away', (self) => self.redirect('/away', 303)))],
  'a strategy that sends': [202, (passport) => passport.authenticate([scripted('form', (self, request) => { sendForm(request) }), admits])],
  'a strategy that sends later': [202, (passport) => passport.authenticate(scripted('form', (self, request) => { setImmediate(sendForm, request) }))],
  'a strategy that sends and succeeds': [202, (passport) => passport.authenticate(scripted('form', (self, request) => { sendForm(request); self.success(alice) }))],
  'a strategy that sends and throws': [202, (passport) => passport.authenticate(scripted('form', (self, request) => { sendForm(request); throw new Error('down') }))],
  'a callback that sends': [403, (passport) => passport.authenticate(admits, async (request, reply) => { reply.code(403).send('no') })],
  'a callback that sends and throws': [403, (passport) => passport.authenticate(admits, (request, reply) => { reply.code(403).send('no'); throw new Error('down') })]
} as const

/** A protected route whose reply stays in its onSend hook until the test releases it. */
async function createHeldRoute (t, plugin, createHook) {
  const { app, passport } = await createApp(t, plugin)
  const counts = { handler: 0, replies: 0 }
  const sending = deferred()
  const released = deferred()
  app.get('/', {
    preHandler: createHook(passport),
    onSend: async (request, reply) => { counts.replies++; sending.resolve(reply.raw); await released.promise }
  }, async () => { counts.handler++; return 'secret' })
  return { app, counts, sending: sending.promise, release: released.resolve }
}

for (const plugin of sessionPlugins) {
  for (const [name, [status, createHook]] of Object.entries(repliers)) {
    t.test(`${name} is the only reply behind a slow onSend hook, on ${plugin}`, async (t) => {
      const { app, counts, sending, release } = await createHeldRoute(t, plugin, createHook)
      const response = Promise.resolve(app.inject('/'))
      await sending
      await nextTurn()
      release()
      t.equal((await response).statusCode, status)
      await nextTurn()
      t.strictSame(counts, { handler: 0, replies: 1 })
    })

    t.test(`${name} keeps the handler from running when the client leaves, on ${plugin}`, async (t) => {
      const { app, counts, sending, release } = await createHeldRoute(t, plugin, createHook)
      const client = get(await app.listen({ host: '127.0.0.1', port: 0 }))
      const closed = once(await sending, 'close')
      client.destroy()
      await Promise.all([once(client, 'error'), closed])
      await nextTurn()
      release()
      await nextTurn()
      t.strictSame(counts, { handler: 0, replies: 1 })
    })
  }
}

t.test('a raw reply that is over before the attempt\'s clock starts still ends the attempt', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  const result = deferred()
  app.get('/', async (request, reply) => {
    const repliesRaw = scripted('raw', () => queueMicrotask(() => reply.raw.end('by hand')))
    result.resolve(await passport.authenticateRequest(repliesRaw, request, reply, { timeout: 0 }))
  })
  const response = await fetch(await app.listen({ host: '127.0.0.1', port: 0 }))
  t.equal(await response.text(), 'by hand')
  await nextTurn()
  t.match(await Promise.race([result.promise, nextTurn({})]), { outcome: 'handled' })
})
