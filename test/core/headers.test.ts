import t from 'tap'
import { sessionPlugins } from '../support/app.js'
import { acting, createSite } from '../support/site.js'

const unsendable = ['a\r\nx-extra: 1', 'a\nb', 'a\0b', 'a\x7fb', '日本語', '\ud800']

for (const plugin of sessionPlugins) {
  t.test(`${plugin}: text that a header cannot carry`, async (t) => {
    const site = await createSite(t, plugin)
    const { app, route, passport } = site
    unsendable.forEach((text, index) => {
      const fails = acting((actions) => actions.fail(text))
      route(`/${index}/challenge`, passport.authenticate(fails))
      route(`/${index}/error`, passport.authenticate(fails, { failWithError: true }))
      route(`/${index}/list`, passport.authenticate([fails, 'bearer']))
      route(`/${index}/redirect`, passport.authenticate(acting((actions) => actions.redirect(`/${text}`))))
      route(`/${index}/failure`, passport.authenticate(fails, { failureRedirect: `/${text}` }))
      route(`/${index}/success`, passport.authenticate(acting((actions) => actions.success({ id: 1 })), { successRedirect: `/${text}` }))
    })
    const origin = await app.listen({ host: '127.0.0.1', port: 0 })

    for (const [index, text] of unsendable.entries()) {
      const get = async (path, header) => {
        const response = await fetch(`${origin}/${index}/${path}`, { redirect: 'manual' })
        await response.text()
        return [response.status, response.headers.get(header)]
      }
      t.strictSame(await get('challenge', 'www-authenticate'), [401, null])
      t.strictSame(await get('error', 'www-authenticate'), [401, null])
      t.strictSame(await get('list', 'www-authenticate'), [401, 'Bearer realm="Users"'])
      for (const path of ['redirect', 'failure', 'success']) {
        const [status, location] = await get(path, 'location')
        t.strictSame([status, decodeURIComponent(location)], [302, `/${text.toWellFormed()}`])
      }
    }
    t.equal(site.handled, 0)
  })

  t.test(`${plugin}: a status that HTTP cannot carry gives way to the default`, async (t) => {
    const { route, passport, client } = await createSite(t, plugin)
    route('/fail', passport.authenticate(acting((actions, { query }) => actions.fail('Basic', Number(query.status)))))
    route('/redirect', passport.authenticate(acting((actions, { query }) => actions.redirect('/next', Number(query.status)))))
    for (const status of [0, 100, 401.5, 1000, NaN]) {
      t.equal((await client.get(`/fail?status=${status}`)).statusCode, 401)
      t.equal((await client.get(`/redirect?status=${status}`)).statusCode, 302)
    }
  })
}
