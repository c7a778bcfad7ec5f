import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { acting, alice, createSite, wrongPassword } from '../support/site.js'

// The option, what the strategy says, and the flash and messages that the next page finds.
const cases = (side, type) => [
  [{ [`${side}Flash`]: true }, { message: 'Said' }, { [type]: ['Said'] }],
  [{ [`${side}Flash`]: true }, 'Said', { [type]: ['Said'] }],
  [{ [`${side}Flash`]: true }, { type: 'warn', message: 'Said' }, { warn: ['Said'] }],
  [{ [`${side}Flash`]: true }, { message: '100%s %d%%' }, { [type]: ['100%s %d%%'] }],
  [{ [`${side}Flash`]: true }, undefined, {}],
  [{ [`${side}Flash`]: true }, { message: { not: 'text' } }, {}],
  [{ [`${side}Flash`]: 'Given' }, { message: 'Said' }, { [type]: ['Given'] }],
  [{ [`${side}Flash`]: { type: 'note' } }, { message: 'Said' }, { note: ['Said'] }],
  [{ [`${side}Flash`]: { message: 'Given' } }, undefined, { [type]: ['Given'] }],
  [{ [`${side}Message`]: true }, { message: 'Said' }, {}, ['Said']],
  [{ [`${side}Message`]: true }, undefined, {}],
  [{ [`${side}Message`]: 'Given' }, { message: 'Said' }, {}, ['Given']]
]
const sides = [
  ['success', 'success', (actions, info) => actions.success({ id: 1 }, info)],
  ['failure', 'error', (actions, info) => actions.fail(info)]
]

for (const plugin of sessionPlugins) {
  for (const [side, type, decide] of sides) {
    for (const [options, info, flash, messages] of cases(side, type)) {
      t.test(`${plugin}: ${JSON.stringify(options)} when the strategy says ${JSON.stringify(info)}`, async (t) => {
        const { route, passport, client, stored } = await createSite(t, plugin)
        route('/x', passport.authenticate(acting((actions) => decide(actions, info)), { ...options, [`${side}Redirect`]: '/next' }))
        t.equal((await client.get('/x')).headers.location, '/next')
        t.strictSame([(await client.get('/flash')).json(), await stored('messages')], [flash, messages])
      })
    }
  }

  t.test(`${plugin}: failures add up, and a login leaves only its own feedback`, async (t) => {
    const { route, passport, client, stored } = await createSite(t, plugin)
    route('/x', passport.authenticate('local', { failureFlash: true, failureMessage: true, successFlash: true, successMessage: true }))
    await client.post('/x', wrongPassword)
    await client.post('/x', wrongPassword)
    t.strictSame(await stored('messages'), ['Wrong password', 'Wrong password'])
    t.strictSame(await stored('flash'), { error: ['Wrong password', 'Wrong password'] })
    await client.post('/x', alice)
    t.strictSame([await stored('messages'), await stored('flash')], [['Welcome'], { success: ['Welcome'] }])
  })
}
