import { defineStrategy } from 'fastify-passport-control'
import t from 'tap'
import { createApp } from '../support/app.js'

async function resultOf (t, identify, options = {}) {
  const { app, passport } = await createApp(t, 'none')
  passport.use(defineStrategy('mine', identify, { challenge: 'Mine' }))
  app.get('/', (request, reply) => passport.authenticateRequest('mine', request, reply, options))
  return (await app.inject('/?id=7')).json()
}

const timings = {
  'a plain function': (identify) => identify,
  'an async function': (identify) => async (...given) => { await null; return identify(...given) },
  'a thenable': (identify) => (...given) => ({ then: (resolve) => resolve(identify(...given)) })
}

for (const [name, timed] of Object.entries(timings)) {
  t.test(`${name} admits the user that it returns, and refuses with the challenge otherwise`, async (t) => {
    t.strictSame(await resultOf(t, timed((request) => ({ id: request.query.id }))),
      { ok: true, outcome: 'authenticated', statusCode: 200, user: { id: '7' }, strategy: 'mine' })
    for (const nobody of [null, undefined, false]) {
      t.hasStrict(await resultOf(t, timed(() => nobody)), { outcome: 'rejected', statusCode: 401, challenges: ['Mine'] }, String(nobody))
    }
  })

  t.test(`${name} gives info through accept and refuse`, async (t) => {
    t.hasStrict(await resultOf(t, timed((request, { accept }) => accept({ id: 1 }, { scope: 'read' }))), { user: { id: 1 }, info: { scope: 'read' } })
    t.hasStrict(await resultOf(t, timed((request, { refuse }) => refuse('Mine error="stale"'))), { challenges: ['Mine error="stale"'] })
    t.hasStrict(await resultOf(t, timed((request, { refuse }) => refuse({ message: 'Slow down' }, 429))),
      { statusCode: 429, failures: [{ strategy: 'mine', statusCode: 429, info: { message: 'Slow down' } }] })
  })

  t.test(`${name} that throws is an error`, async (t) => {
    t.strictSame(await resultOf(t, timed(() => { throw new RangeError('select') })),
      { ok: false, outcome: 'error', statusCode: 500, challenges: [], errorType: 'RangeError' })
  })
}

t.test('refuse() with no info gives the strategy\'s challenge', async (t) => {
  t.strictSame((await resultOf(t, (request, { refuse }) => refuse())).challenges, ['Mine'])
})

t.test('a refusal stands, even if a user is returned after it', async (t) => {
  t.equal((await resultOf(t, (request, { refuse }) => { refuse(); return { id: 1 } })).outcome, 'rejected')
})

t.test('accept without a user is an error', async (t) => {
  t.hasStrict(await resultOf(t, (request, { accept }) => accept(null)), { outcome: 'error', errorType: 'MissingUserError' })
})

t.test('the function sees the options of the call', async (t) => {
  t.strictSame((await resultOf(t, (request, { options }) => ({ tenant: options.tenant }), { tenant: 'a' })).user, { tenant: 'a' })
})

t.test('overlapping requests each get their own decision', async (t) => {
  const { app, passport } = await createApp(t, 'none')
  const waiting = []
  const strategy = defineStrategy('mine', async (request, { accept }) => {
    await new Promise((resolve) => { if (waiting.unshift(resolve) === 3) waiting.forEach((go) => go()) })
    return accept({ id: request.query.id })
  })
  app.get('/', { onRequest: passport.guard({ strategies: strategy }) }, async (request) => request.user.id)
  t.strictSame(await Promise.all(['a', 'b', 'c'].map(async (id) => (await app.inject(`/?id=${id}`)).body)), ['a', 'b', 'c'])
})

t.test('mistakes are refused at once', async (t) => {
  t.throws(() => defineStrategy('', () => null), { code: 'FPC_UNNAMED_STRATEGY' })
  t.throws(() => defineStrategy(() => null), { code: 'FPC_UNNAMED_STRATEGY' })
  t.throws(() => defineStrategy('mine'), { code: 'FPC_INVALID_OPTION' })
  t.throws(() => defineStrategy('mine', () => null, { challenge: 'two\r\nlines' }), { code: 'FPC_INVALID_OPTION' })
  t.throws(() => defineStrategy('mine', () => null, { realm: 'x' }), { code: 'FPC_UNKNOWN_OPTION' })
})
