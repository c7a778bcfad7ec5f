import { Strategy as LocalStrategy } from 'passport-local'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { acting, alice, createSite } from '../support/site.js'

const decisions = {
  success: [200, (actions, id) => actions.success({ id })],
  fail: [401, (actions) => actions.fail()],
  error: [500, (actions) => actions.error(new Error('down'))],
  redirect: [302, (actions) => actions.redirect('/provider')],
  pass: [200, (actions) => actions.pass()]
}
const delays = { 'at once': (work) => work(), 'in a microtask': queueMicrotask, 'a turn later': setImmediate }

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: a verify function that refuses and then accepts logs nobody in`, async (t) => {
    const site = await createSite(t, plugin)
    site.route('/x', site.passport.authenticate(new LocalStrategy((id, password, done) => {
      done(null, false)
      done(null, { id })
    })))
    t.equal((await site.client.post('/x', alice)).statusCode, 401)
    t.equal(site.handled, 0)
    t.equal(await site.user(), null)
  })

  for (const [when, delay] of Object.entries(delays)) {
    t.test(`${plugin}: the first decision stands against one made ${when}`, async (t) => {
      const site = await createSite(t, plugin)
      site.route('/:first/:second', site.passport.authenticate(acting((actions, { params }) => {
        decisions[params.first][1](actions, 'first')
        delay(() => decisions[params.second][1](actions, 'second'))
      })))
      for (const [first, [status]] of Object.entries(decisions)) {
        for (const second of Object.keys(decisions)) {
          site.handled = 0
          const { statusCode } = await site.client.get(`/${first}/${second}`)
          t.strictSame(
            [statusCode, site.handled, await site.user()],
            [status, status === 200 ? 1 : 0, first === 'success' ? { id: 'first' } : null],
            `${first}, then ${second}`
          )
          await site.client.post('/logout')
        }
      }
    })
  }

  t.test(`${plugin}: a strategy that has failed cannot decide for the next one`, async (t) => {
    const site = await createSite(t, plugin)
    let earlier
    const calls = []
    const chain = [
      acting((actions) => { earlier = actions; actions.fail() }),
      acting((actions) => { earlier.success({ id: 1 }); earlier.fail(); setImmediate(() => actions.fail()) })
    ]
    site.route('/x', site.passport.authenticate(chain))
    site.route('/callback', site.passport.authenticate(chain, (request, reply, _error, user) => { calls.push(user) }))
    t.equal((await site.client.get('/x')).statusCode, 401)
    await site.client.get('/callback')
    t.strictSame(calls, [false])
    t.equal(await site.user(), null)
  })
}
