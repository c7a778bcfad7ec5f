import { defineStrategy } from 'fastify-passport-control'
import { createSite } from './site.js'

/** Headers that the strategy `claim` takes at their word. */
export function claiming (user, info?) {
  return { 'x-claim': JSON.stringify({ user, info }) }
}

/** A site with the strategy `claim`, and `guarded(options)`, which puts a guard of it on `/x`. */
export async function createGuardedSite (t, plugin = 'none', options = {}) {
  const site = await createSite(t, plugin, options)
  site.passport.use(defineStrategy('claim', (request, { accept }) => {
    const { user, info } = JSON.parse(request.headers['x-claim'] as string ?? '{}')
    return user && accept(user, info)
  }, { challenge: 'Claim' }))

  return Object.assign(site, {
    guarded: (guard = {}, url = '/x') => site.route(url, site.passport.guard({ strategies: 'claim', ...guard }), 'onRequest'),
    statusAs: async (user, info?) => (await site.client.get('/x', claiming(user, info))).statusCode
  })
}
