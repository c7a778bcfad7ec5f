import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { acting, createSite } from '../support/site.js'

const strategies = {
  success: (actions) => actions.success({ id: 1 }),
  fail: (actions) => actions.fail(),
  error: (actions) => actions.error(new Error('down'))
}
const thrower = (value) => () => { throw value }
const callbacks = {
  throws: thrower(new Error('broken')),
  rejects: async () => { throw new Error('broken') },
  'throws undefined': thrower(undefined),
  'rejects with null': async () => thrower(null)()
}

for (const plugin of sessionPlugins) {
  for (const [name, callback] of Object.entries(callbacks)) {
    t.test(`${plugin}: a callback that ${name} gives an error reply`, async (t) => {
      const site = await createSite(t, plugin)
      const strategy = acting((actions, request) => { setImmediate(strategies[request.query.outcome], actions) })
      for (const front of ['authenticate', 'authorize']) site.route(`/${front}`, site.passport[front](strategy, callback))
      for (const front of ['authenticate', 'authorize']) {
        for (const outcome of Object.keys(strategies)) {
          t.equal((await site.client.get(`/${front}?outcome=${outcome}`)).statusCode, 500, `${front} after ${outcome}`)
        }
      }
      t.equal(site.handled, 0)
      t.equal(await site.user(), null)
    })
  }

  t.test(`${plugin}: a callback gets an error even when the strategy's is empty`, async (t) => {
    const { route, passport, client } = await createSite(t, plugin)
    route('/x', passport.authenticate(acting((actions) => actions.error()), (request, reply, error) => reply.send(error.code)))
    t.equal((await client.get('/x')).body, 'FPC_MISSING_ERROR')
  })
}
