// Settles which pages there are, and where.
import type { Accounts } from '../accounts/index.js'
import { homePathOf, mayLosePath } from '../core/base-url.js'
import { InvalidArgumentError } from '../core/errors.js'
import { checkOption } from '../core/options.js'
import { sharedWithPages } from '../oauth/for-pages.js'
import { namingAccount } from './account/naming.js'
import { BUILT_IN_PAGES, YIELDING_PAGES } from './built-in.js'
import { isPageSet } from './define-pages.js'
import { checkPageChoices, type AccountPagesOptions } from './options.js'
import type { Page, PageSet, Site, Values } from './page.js'
import { fillPath } from './paths.js'
import { createKeepsakes } from './serving/keepsakes.js'

export function createSite (options: AccountPagesOptions, prefix: string): Site {
  const { passport, pages: choices = {}, extensions = [] } = options
  const accounts = options.accounts as Accounts
  const description = accounts.describe()
  const routes = accounts.routesOf(passport)
  checkOption('cookies', routes.cookies, 'true on accounts.plugin, since the pages log in with cookies')
  checkOption('features', description.pages.every(isPageSet), 'a list of features whose "pages" are what definePages() gives')

  const sets = [...description.pages as PageSet[], ...extensions]
  const pages = joinPages(sets)
  checkPageChoices(choices, [...pages.keys()])

  const home = homePathOf(description.baseUrl)
  const publicPath = (path: string): string => (mayLosePath(description.baseUrl, prefix) ? home.slice(0, -1) : '') + prefix + path

  function isOn (name: string): boolean {
    const page = pages.get(name)
    if (page === undefined || choices[name] === false) return false
    if (typeof choices[name] === 'string') return true
    if (page.continues !== undefined && (typeof choices[page.continues] === 'string' || !isOn(page.continues))) return false
    return (page.routes ?? []).every(routes.isOn) && (page.parent === undefined || isOn(page.parent))
  }

  function urlOf (name: string, values?: Values): string {
    const [page, choice] = [pages.get(name), choices[name]]
    if (page === undefined) throw new InvalidArgumentError('first', 'urlOf()', `the name of a page, and "${name}" is none`)
    return fillPath(typeof choice === 'string' ? choice : publicPath(page.path), values)
  }

  return {
    accounts,
    passport,
    routes,
    description,
    sets,
    pages,
    providers: sharedWithPages(passport).providers,
    keepsakes: createKeepsakes(description.baseUrl, accounts.sessionOptions().key),
    appName: options.name ?? description.appName,
    logo: options.logo,
    home,
    afterLogin: options.afterLogin ?? (isOn('account') ? urlOf('account') : home),
    afterLogout: options.afterLogout ?? (isOn('login') ? urlOf('login') : home),
    secondFactors: options.secondFactors ?? ['totp', 'email'],
    signUpAttributes: options.signUpAttributes,
    isOn,
    urlOf,
    publicPath,
    pathUnderBaseUrl: (path) => mayLosePath(description.baseUrl, path) ? home + path.slice(1) : path
  }
}

function joinPages (sets: readonly PageSet[]): Map<string, Page> {
  const pages = new Map<string, Page>(Object.entries(BUILT_IN_PAGES))
  const yielding = new Set(YIELDING_PAGES)
  for (const [name, page] of sets.flatMap((set) => Object.entries(namingAccount(set.pages ?? {})))) {
    const isFree = (!pages.has(name) && name !== 'error') || yielding.delete(name)
    checkOption('extensions', isFree, `a list in which each page's name is new, but "${name}" is taken`)
    // Mails must still lead to ours.
    const displaced = pages.get(name)
    if (displaced?.link !== undefined) pages.set(`${name}Link`, displaced)
    pages.set(name, page)
  }
  return pages
}
