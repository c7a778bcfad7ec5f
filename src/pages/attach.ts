// Gives accounts what only the pages know: a browser's sign-up tickets, and whether a login can be asked for attributes.
import type { FastifyRequest } from 'fastify'
import { checkOption } from '../core/options.js'
import { sharedWithPages } from '../oauth/for-pages.js'
import { findUnaskable } from './attributes/schema.js'
import { BUILT_IN_PAGES } from './built-in.js'
import { leaveLoss } from './entry/dropped-sign-up.js'
import { listTickets } from './entry/tickets.js'
import type { AccountPagesOptions } from './options.js'
import type { Site } from './page.js'

export function attachToAccounts (
  site: Site,
  { pages = {} }: AccountPagesOptions,
  isOwn: (request: FastifyRequest) => boolean
): void {
  const hasOwnPage = typeof pages.completeSignUp === 'string'
  const isOurs = (['completeSignUp', 'pendingBackupCodes'] as const)
    .every((name) => site.pages.get(name) === BUILT_IN_PAGES[name])
  const canAsk = isOurs && site.isOn('completeSignUp') && (hasOwnPage || findUnaskable(site) === undefined)
  checkOption('pages.completeSignUp', canAsk || !site.description.askForAttributes,
    'the path of your own page, or left on with its route and with required attributes that fit a form, ' +
    'since "askForAttributes" makes logins wait for it')

  // A provider's login gets there by way of the page for second factors, which the application's own would not do.
  const leadsOn = site.isOn('secondFactor') && typeof pages.secondFactor !== 'string'
  const endsHere = (request: FastifyRequest): boolean => {
    return leadsOn && sharedWithPages(site.passport).mfaRedirects.get(request) === site.urlOf('secondFactor')
  }
  site.routes.attachPages({
    listTickets: (request) => listTickets({ site, request }),
    showsSteps: (request) => canAsk && (isOwn(request) || endsHere(request)),
    tellOfLoss: (reply, accountId, loss) => leaveLoss(site, reply, accountId, loss)
  })
}
