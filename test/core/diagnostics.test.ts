import { channel, subscribe, unsubscribe } from 'node:diagnostics_channel'
import t from 'tap'
import { createGuardedSite } from '../support/guarded.js'
import { acting, alice, goodToken } from '../support/site.js'

const CHANNEL = 'fastify-passport-control:authentication'

/** Gives a function that takes the messages so far, each as it was when it was published. */
function listen (t) {
  const messages = []
  const record = ({ request, authContext }) => messages.push({ url: request.url, ...structuredClone(authContext) })
  subscribe(CHANNEL, record)
  t.teardown(() => unsubscribe(CHANNEL, record))
  return () => messages.splice(0)
}
const outcomes = (messages) => messages.map(({ outcome }) => outcome)

const decisions = {
  authenticated: (actions) => actions.success({ id: 1 }),
  forbidden: (actions) => actions.success({ id: 2, banned: true }),
  rejected: (actions) => actions.fail(),
  passed: (actions) => actions.pass(),
  redirected: (actions) => actions.redirect('/provider'),
  handled: (actions, request) => request.res.end('a form'),
  error: (actions) => actions.error(new Error('down'))
}

const fronts = {
  authenticate: (passport, strategy) => passport.authenticate(strategy),
  'authenticate with a callback': (passport, strategy) => passport.authenticate(strategy, async () => {}),
  authorize: (passport, strategy) => passport.authorize(strategy),
  guard: (passport, strategies) => passport.guard({ strategies }),
  authenticateRequest: (passport, strategy) => async (request, reply) => { await passport.authenticateRequest(strategy, request, reply) }
}

for (const [name, front] of Object.entries(fronts)) {
  t.test(`${name} publishes every outcome once`, async (t) => {
    const take = listen(t)
    const { route, passport, client } = await createGuardedSite(t)
    passport.addPolicy(({ user }) => !user.banned)
    route('/:outcome', front(passport, acting((actions, request) => decisions[request.params.outcome](actions, request))))
    for (const outcome of Object.keys(decisions)) await client.get(`/${outcome}`)
    t.strictSame(outcomes(take()), Object.keys(decisions))
  })
}

t.test('a message has the request and its finished context, and no credentials', async (t) => {
  const take = listen(t)
  const { guarded, client } = await createGuardedSite(t)
  guarded({ strategies: ['local', 'bearer'] })
  await client.get('/x', goodToken)
  const [{ elapsedMs, attempts, ...message }] = take()
  t.strictSame(message, { url: '/x', outcome: 'authenticated', successfulStrategy: 'bearer', userId: 'robot' })
  t.strictSame(attempts.map(({ elapsedMs, ...attempt }) => attempt), [{ strategy: 'local', outcome: 'rejected' }, { strategy: 'bearer', outcome: 'authenticated' }])
  t.ok(elapsedMs > 0)
})

t.test('a login that fails after its strategy succeeded is published as an error alone', async (t) => {
  const take = listen(t)
  const { client } = await createGuardedSite(t, 'secure-session', { serializers: [async () => { throw new Error('down') }] })
  await client.post('/login', alice)
  t.strictSame(take().map(({ outcome, userId }) => [outcome, userId]), [['error', undefined]])
})

t.test('the session hook publishes a restored or vetoed user, and nothing for a guest', async (t) => {
  const take = listen(t)
  const { passport, guarded, client, user } = await createGuardedSite(t, 'secure-session')
  guarded({ strategies: 'session' })
  await user()
  t.strictSame(take(), [])
  await client.post('/login', alice)
  take()
  await client.get('/x')
  t.strictSame(outcomes(take()), ['authenticated'], 'a guard in onRequest leaves the hook nothing to do')
  await user()
  passport.addPolicy(() => false)
  await user()
  t.strictSame(outcomes(take()), ['authenticated', 'forbidden'])
})

t.test('with no subscriber, no message is made', async (t) => {
  const idle = channel(CHANNEL)
  const published = t.capture(idle, 'publish')
  const { client } = await createGuardedSite(t)
  await client.post('/login', alice)
  t.equal(published().length, 0)
  listen(t)
  await client.post('/login', alice)
  t.equal(published().length, 1)
})
