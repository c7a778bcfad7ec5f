// Replies that change hands: to the error handler, to the not-found handler, or to a strategy that has decided.
import { setImmediate as nextTurn } from 'node:timers/promises'
import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { acting, createSite } from '../support/site.js'

const refuses = acting((actions) => actions.fail())
const admits = acting((actions) => actions.success({ id: 1 }))

/** `visit` gives the status of `/x`, how many replies it began, and how often a `route()` handler ran. */
async function createSlowSite (t, plugin) {
  const site = await createSite(t, plugin)
  let replies = 0
  site.app.addHook('onSend', async () => { replies++; await nextTurn() })
  const visit = async () => {
    const { statusCode } = await site.client.get('/x')
    await nextTurn()
    return { statusCode, replies, handled: site.handled }
  }
  return { ...site, visit }
}

const onlyReply = (statusCode) => ({ statusCode, replies: 1, handled: 0 })

const hooks = {
  refuses: [401, (passport) => passport.authenticate(refuses)],
  redirects: [303, (passport) => passport.authenticate(acting((actions) => actions.redirect('/provider', 303)))],
  'has a strategy that sends': [202, (passport) => passport.authenticate(acting((actions, request) => { request.res.status(202).send('form') }))],
  'has a callback that sends': [403, (passport) => passport.authenticate(refuses, (request, reply) => { reply.code(403).send('no') })]
} as const

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: a callback's callNotFound() is the only reply, however slow that handler is`, async (t) => {
    const { app, passport, route, visit } = await createSlowSite(t, plugin)
    app.setNotFoundHandler(async (request, reply) => { await nextTurn(); reply.code(404); return 'nothing' })
    route('/x', passport.authenticate(refuses, (request, reply) => { reply.callNotFound() }))
    t.strictSame(await visit(), onlyReply(404))
  })

  for (const [name, [status, createHook]] of Object.entries(hooks)) {
    t.test(`${plugin}: the error handler can call a hook that ${name}`, async (t) => {
      const { app, passport, route, visit } = await createSlowSite(t, plugin)
      const hook = createHook(passport)
      app.setErrorHandler((_error, request, reply) => hook(request, reply))
      route('/x', passport.authenticate(refuses, { failWithError: true }))
      t.strictSame(await visit(), onlyReply(status))
    })

    t.test(`${plugin}: the not-found handler can sit behind a hook that ${name}`, async (t) => {
      const { app, passport, visit } = await createSlowSite(t, plugin)
      app.setNotFoundHandler({ preHandler: createHook(passport) }, async () => 'nothing')
      app.get('/x', { preHandler: passport.authenticate(admits) }, (request, reply) => { reply.callNotFound() })
      t.strictSame(await visit(), onlyReply(status))
    })
  }

  for (const [action, user] of [['success', { id: 1 }], ['fail', undefined]] as const) {
    for (const waits of [false, true]) {
      const decidesThenSends = acting(async (actions, request) => {
        if (waits) await nextTurn()
        actions[action](user)
        request.res.status(403).send('no')
      })

      t.test(`${plugin}: a reply straight after ${waits ? 'a late ' : ''}${action}() is the only one, and logs nobody in`, async (t) => {
        const { app, passport, visit, user } = await createSlowSite(t, plugin)
        app.get('/x', async (request, reply) => {
          const result = await passport.authenticateRequest([decidesThenSends, admits], request, reply, { session: true })
          return result.outcome === 'handled' ? reply : reply.code(result.statusCode).send('mine')
        })
        t.strictSame(await visit(), onlyReply(403))
        t.equal(await user(), null)
      })
    }
  }

  t.test(`${plugin}: null in place of the callback is no callback`, async (t) => {
    const { passport, route, visit } = await createSlowSite(t, plugin)
    route('/x', passport.authenticate(refuses, {}, null))
    t.strictSame(await visit(), onlyReply(401))
  })
}
