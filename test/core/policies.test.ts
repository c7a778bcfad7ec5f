import { Authenticator } from 'fastify-passport-control'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { claiming, createGuardedSite } from '../support/guarded.js'
import { alice, bob, goodToken, wrongPassword } from '../support/site.js'

/** Adds `/result`, which reports what `authenticateRequest` decides and whom it leaves on the request. */
function addResultRoute ({ app, passport }, strategies, options = {}) {
  app.all('/result', async (request, reply) => ({
    ...await passport.authenticateRequest(strategies, request, reply, options),
    onRequest: request.user
  }))
}

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: a veto is a 403 on every front, and nobody is logged in or put on the request`, async (t) => {
    const site = await createGuardedSite(t, plugin)
    const { app, passport, client } = site
    const seen = new Set()
    app.addHook('onSend', async ({ user, account }) => { seen.add(user ?? account ?? null) })
    passport.addPolicy(async ({ user }) => user.id !== 'alice')
    site.route('/authenticate', passport.authenticate('local'))
    site.route('/authorize', passport.authorize('local'))
    site.route('/guard', passport.guard({ strategies: 'local', optional: true }))
    site.route('/callback', passport.authenticate('local', async (request, reply, error, user, info, status) => reply.code(status).send([error, user])))
    addResultRoute(site, 'local', { session: true })

    for (const url of ['/authenticate', '/authorize', '/guard']) t.equal((await client.post(url, alice)).statusCode, 403, url)
    t.hasStrict(await client.post('/callback', alice), { statusCode: 403, body: '[null,false]' })
    t.strictSame((await client.post('/result', alice)).json(), { ok: false, outcome: 'forbidden', statusCode: 403, challenges: [], onRequest: null })
    t.strictSame([site.handled, await site.stored('passport'), [...seen]], [0, undefined, [null]])
    t.equal((await client.post('/authenticate', bob)).statusCode, 200)
  })

  t.test(`${plugin}: from the next request, the session hook treats a vetoed user as a guest`, async (t) => {
    const { passport, guarded, client, user } = await createGuardedSite(t, plugin)
    let banned = false
    passport.addPolicy(() => !banned)
    guarded({ strategies: 'session' })
    await client.post('/login', alice)

    banned = true
    t.strictSame([await user(), (await client.get('/x')).statusCode], [null, 403])
    banned = false
    t.strictSame(await user(), { id: 'alice' }, 'the login outlasts the veto')
    banned = true
    await client.post('/logout')
    banned = false
    t.equal(await user(), null, 'a vetoed user can log out')
  })

  t.test(`${plugin}: logIn() by hand is not vetted, but the session's next request is`, async (t) => {
    const { app, passport, client, user } = await createGuardedSite(t, plugin)
    passport.addPolicy(() => false)
    app.get('/by-hand', async (request) => { await request.logIn({ id: 'alice' }); return request.user })
    t.strictSame([(await client.get('/by-hand')).json(), await user()], [{ id: 'alice' }, null])
  })
}

t.test('a policy that throws in the session hook fails the request', async (t) => {
  const { passport, client } = await createGuardedSite(t, 'secure-session')
  await client.post('/login', alice)
  passport.addPolicy(() => { throw new Error('down') })
  t.equal((await client.get('/me')).statusCode, 500)
})

t.test('a policy is given the user, the request, the strategy\'s name and its info, and only after a success', async (t) => {
  const { passport, client } = await createGuardedSite(t)
  const calls = []
  passport.addPolicy(({ request, ...rest }) => calls.push({ url: request.url, ...rest }) > 0)
  await client.post('/login', wrongPassword)
  await client.post('/login', alice)
  t.strictSame(calls, [{ url: '/login', user: { id: 'alice' }, strategy: 'local', info: { message: 'Welcome' } }])
})

t.test('policies run in order, and the first answer that is not true ends the authentication', async (t) => {
  const site = await createGuardedSite(t)
  const calls = []
  const policy = (index) => ({ user }) => { calls.push(index); return user.answers[index] }
  site.passport.addPolicy(policy(0)).addPolicy(async (input) => policy(1)(input)).addPolicy(policy(2))
  addResultRoute(site, ['claim', 'bearer'])

  const cases = [
    [[true, true, true], 'authenticated', [0, 1, 2]],
    [[true, true, false], 'forbidden', [0, 1, 2]],
    [[true, 'yes', true], 'forbidden', [0, 1]],
    [[1, true, true], 'forbidden', [0]],
    [[], 'forbidden', [0]]
  ]
  for (const [answers, ...expected] of cases) {
    const { outcome } = (await site.client.get('/result', { ...claiming({ answers }), ...goodToken })).json()
    t.strictSame([outcome, calls.splice(0)], expected, JSON.stringify(answers))
  }
})

const faults = {
  throws: [() => { throw new RangeError('select bans') }, 500, 'RangeError'],
  rejects: [() => Promise.reject(new RangeError('select bans')), 500, 'RangeError'],
  hangs: [() => new Promise(() => {}), 504, 'StrategyTimeoutError']
}
for (const [name, [policy, statusCode, errorType]] of Object.entries(faults)) {
  t.test(`a policy that ${name} is an error, and no other strategy is tried`, async (t) => {
    const site = await createGuardedSite(t, 'secure-session')
    site.passport.addPolicy((input) => input.strategy === 'bearer' || policy())
    addResultRoute(site, ['claim', 'bearer'], { session: true, timeout: 5 })
    const result = (await site.client.get('/result', { ...claiming({ id: 1 }), ...goodToken })).json()
    t.strictSame(result, { ok: false, outcome: 'error', statusCode, challenges: [], errorType, onRequest: null })
    t.equal(await site.stored('passport'), undefined)
  })
}

t.test('a policy that agrees after the time-out logs nobody in', async (t) => {
  const site = await createGuardedSite(t, 'session')
  let agree
  site.passport.addPolicy(() => new Promise((resolve) => { agree = resolve }))
  site.app.addHook('onError', async () => agree(true))
  site.route('/x', site.passport.authenticate('claim', { timeout: 5 }))
  t.strictSame([await site.statusAs({ id: 1 }), site.handled, await site.stored('passport')], [504, 0, undefined])
})

t.test('policies belong to one Authenticator', async (t) => {
  const { route, passport, statusAs } = await createGuardedSite(t)
  passport.addPolicy(() => false)
  route('/x', new Authenticator().guard({ strategies: passport.strategy('claim') }))
  t.equal(await statusAs({}), 200)
})

t.test('addPolicy takes only a function', async (t) => {
  t.throws(() => new Authenticator().addPolicy(true), { code: 'FPC_INVALID_OPTION' })
})
