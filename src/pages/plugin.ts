import type { FastifyInstance, FastifyPluginAsync, FastifyRequest, RouteShorthandOptions } from 'fastify'
import { kMeetsRules } from '../core/fronts/protect.js'
import { checkOption } from '../core/options.js'
import { sharedWithPages } from '../oauth/for-pages.js'
import { attachToAccounts } from './attach.js'
import { BUILT_IN_PAGES } from './built-in.js'
import { checkAttributeFields } from './attributes/schema.js'
import { checkOptions, type AccountPagesOptions } from './options.js'
import type { Page, Site } from './page.js'
import { addAssets } from './serving/assets.js'
import { parseForms } from './serving/forms.js'
import { createHandlers, type Handlers } from './serving/handlers.js'
import { createHeaders } from './serving/headers.js'
import { createSender } from './serving/send.js'
import { checkTexts } from './serving/texts.js'
import { createSite } from './site.js'

// It keeps a scope of its own, so its parser and its error handler touch nothing of the application's.
export const accountPages: FastifyPluginAsync<AccountPagesOptions> = async (fastify, options) => {
  checkOptions(options)
  const site = createSite(options, fastify.prefix.replace(/\/$/, ''))
  checkTexts(site)
  checkAttributeFields(site)

  const send = createSender(site, options, addAssets(fastify, site, options.colors ?? {}))
  const handlers = createHandlers(site, send, createHeaders(options.allowSources ?? {}))
  parseForms(fastify)
  fastify.setErrorHandler(handlers.onError)
  const served = [...site.pages].filter(([name]) => site.isOn(name) && typeof options.pages?.[name] !== 'string')
  for (const [name, page] of served) addPage(fastify, site, handlers, name, page)
  leadHere(site)
  attachToAccounts(site, options, handlers.isServing)
  fastify.addHook('onReady', async () => {
    for (const [name, page] of served) checkDestinations(fastify, site, options, name, page)
  })
}

function checkDestinations (fastify: FastifyInstance, site: Site, options: AccountPagesOptions, name: string, page: Page): void {
  const needsStepUp = page.needs === 'proof' && name in BUILT_IN_PAGES
  for (const destination of [page.leadsTo ?? [], needsStepUp ? 'stepUp' : []].flat()) {
    const url = fastify.prefix.replace(/\/$/, '') + site.pages.get(destination)?.path
    checkOption(`pages.${destination}`, options.pages?.[destination] !== false || fastify.hasRoute({ method: 'GET', url }),
      `left on, or the path of your own page, since the page "${name}" leads to it. Or switch that one off too`)
  }
}

function addPage (fastify: FastifyInstance, { passport }: Site, handlers: Handlers, name: string, page: Page): void {
  const url = fastify.prefix.replace(/\/$/, '') + page.path
  const isTaken = fastify.hasRoute({ method: 'GET', url }) || (page.submit !== undefined && fastify.hasRoute({ method: 'POST', url }))
  checkOption('prefix', !isTaken,
    `chosen so that no route has the path ${url} already. Give accounts.plugin or accountPages a prefix, or set pages: { ${name}: false }`)

  const options: RouteShorthandOptions = {
    // As on the routes of accounts: each page has its own guard, and only administration meets the rules of `protect()`.
    config: {
      public: true,
      accountPage: name,
      ...page.needs === 'admin' && { [kMeetsRules]: { authenticator: passport, strategies: ['session'] } }
    },
    schema: { hide: true } as object,
    // A mailed link has its token in the query.
    logSerializers: { req: ({ method, url, ip }: FastifyRequest) => ({ method, url: url.split('?')[0], remoteAddress: ip }) },
    onRequest: handlers.prepare
  } as RouteShorthandOptions
  fastify.get(page.path, options, handlers.show)
  if (page.submit !== undefined) fastify.post(page.path, options, handlers.submit)
}

/** Points the mailed links, and the endings of social logins, at the pages. */
function leadHere (site: Site): void {
  const underBaseUrl = (path: string): string => path.startsWith(site.home) ? path.slice(site.home.length - 1) : path
  const links = [...site.pages].flatMap(([name, { link }]) => link && site.isOn(name) ? [[link, underBaseUrl(site.urlOf(name))]] : [])
  site.accounts.setDefaultLinks(Object.fromEntries(links))

  sharedWithPages(site.passport).redirects = {
    successRedirect: site.afterLogin,
    ...site.isOn('login') && { failureRedirect: site.urlOf('login') },
    ...site.isOn('secondFactor') && { mfaRedirect: site.urlOf('secondFactor') }
  }
}
