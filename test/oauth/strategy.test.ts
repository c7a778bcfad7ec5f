import { inspect } from 'node:util'
import t from 'tap'
import { authorize, pathOf } from './support/browser.js'
import { BASE_URL, createOAuthSite } from './support/site.js'

/** `/start` and `/back` run the strategy, and `results` holds what they got. */
async function createHandlers (t, startOptions = {}, options = {}) {
  const site = await createOAuthSite(t, { routes: false, ...options })
  const results = []
  const run = (options) => async (request, reply) => results.push(await site.passport.authenticateRequest('corp', request, reply, options))
  site.app.get('/start', run({ callbackURL: '/back', ...startOptions }))
  site.app.get('/back', run({}))
  return { ...site, results, user: site.browser() }
}

for (const sessions of ['secure-session', 'none']) {
  t.test(`a handler gets the URL and then the profile, with nobody logged in (sessions: ${sessions})`, async (t) => {
    const { user, results, standIn } = await createHandlers(t, { scope: ['calendar', 'email'], returnTo: '/next' }, { sessions })
    t.equal((await user.get('/start')).statusCode, 200)
    t.equal(results[0].outcome, 'redirected')
    t.has(Object.fromEntries(new URL(results[0].redirectUrl).searchParams), { redirect_uri: `${BASE_URL}/back`, scope: 'openid email profile calendar' })

    const callback = pathOf(await authorize(results[0].redirectUrl))
    await user.get(callback)
    t.match(results[1], { ok: true, strategy: 'corp', user: { id: 'ada' }, info: { profile: { id: 'ada' }, returnTo: '/next', linked: false } })
    t.equal(standIn.ownerOf(results[1].info.tokens.accessToken), standIn.user)
    t.notMatch(JSON.stringify(results) + inspect(results, { depth: 10 }), /access-|refresh-/)
    t.equal(await user.user(), null)

    await user.get(callback)
    t.match(results[2], { outcome: 'rejected', statusCode: 401, failures: [{ info: { code: 'FPC_OAUTH_REFUSED', reason: 'invalid_state', message: String } }] })
    t.equal((await user.get('/auth/corp')).statusCode, 404)
  })
}

t.test('an outage is an error outcome', async (t) => {
  const { user, results, standIn } = await createHandlers(t)
  standIn.close()
  await user.get('/start')
  t.match(results, [{ outcome: 'error', statusCode: 502, errorType: 'ProviderUnavailableError' }])
})

t.test('a callbackURL must be under baseUrl', async (t) => {
  for (const callbackURL of ['https://other.example/back', `${BASE_URL}/back`, `${BASE_URL}/shop/../back`, '/back?a=1', 'back', 7]) {
    const { user, results } = await createHandlers(t, { callbackURL }, { baseUrl: `${BASE_URL}/shop` })
    await user.get('/start')
    t.equal(results[0].error?.code, 'FPC_INVALID_OPTION', String(callbackURL))
  }
})

t.test('a handler that only begins a login can leave the end to the routes', async (t) => {
  const { user, results } = await createHandlers(t, { callbackURL: undefined }, { routes: true })
  await user.get('/start?returnTo=/next')
  t.equal((await user.get(pathOf(await authorize(results[0].redirectUrl)))).headers.location, '/next')
})

t.test('the hook logs in, and saveTokens keeps the tokens', async (t) => {
  const { app, passport, browser, standIn } = await createOAuthSite(t, { routes: false })
  app.get('/corp', { preValidation: passport.authenticate('corp', { callbackURL: `${BASE_URL}/corp` }) }, async (request, reply) => {
    await app.oauth.saveTokens(request, request.authInfo)
    return reply.redirect('/done')
  })
  const user = browser()
  t.equal(await user.logIn('/corp'), '/done')
  t.equal(standIn.ownerOf(await user.token()), standIn.user)
  await t.rejects(app.oauth.saveTokens({}, {}), { code: 'FPC_UNAUTHORIZED' })
})

t.test('the routes stay open under protect()', async (t) => {
  const { app, passport, browser } = await createOAuthSite(t)
  await app.register(passport.protect())
  const user = browser()
  t.equal((await user.get('/me')).statusCode, 401)
  t.equal(await user.logIn('/auth/corp'), '/home')
})
