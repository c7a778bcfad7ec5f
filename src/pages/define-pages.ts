import { checkFunction, checkOption, checkOptionalFunction, checkOptionNames } from '../core/options.js'
import { showingGivenCodes } from './account/given-codes.js'
import type { PageSet } from './page.js'

const PAGE_KEYS = [
  'path', 'needs', 'routes', 'parent', 'continues', 'leadsTo', 'link', 'tab', 'isWide', 'replacesLogin', 'show', 'submit'
]
const NEEDS = ['anyone', 'user', 'proof', 'admin']

const defined = new WeakSet<object>()

/** Declares pages for a feature's `pages`, or for the `extensions` option of `accountPages`. */
export function definePages (set: PageSet): PageSet {
  checkOptionNames('definePages()', set, ['pages', 'texts', 'scripts', 'factors', 'enrolments', 'sections'])
  const { pages = {}, texts = { en: {} }, sections = {} } = set
  checkOption('texts', typeof texts.en === 'object', 'an object of texts by language, with all of them in "en"')
  checkOptionNames('"sections"', sections, ['login', 'account', 'adminAccount'])
  for (const [name, section] of Object.entries(sections)) checkFunction(`sections.${name}`, section)
  checkOption('scripts', Object.keys(set.scripts ?? {}).every((name) => /^[\w-]+\.js$/.test(name)), 'an object of texts by file name')
  for (const [name, page] of Object.entries(pages)) {
    checkOptionNames(`The page "${name}"`, page, PAGE_KEYS)
    checkOption(`pages.${name}.path`, typeof page.path === 'string' && page.path.startsWith('/'), 'a path such as "/account/pin"')
    checkOption(`pages.${name}.needs`, NEEDS.includes(page.needs), `one of ${NEEDS.join(', ')}`)
    checkFunction(`pages.${name}.show`, page.show)
    checkOptionalFunction(`pages.${name}.submit`, page.submit)
  }
  for (const [method, offered] of Object.entries(set.enrolments ?? {})) {
    checkOptionNames(`"enrolments.${method}"`, offered, ['page', 'form', 'read'])
    for (const name of ['form', 'read'] as const) checkFunction(`enrolments.${method}.${name}`, offered[name])
  }
  const served = Object.entries(pages).map(([name, page]) => [name, showingGivenCodes(page)])
  const result = { ...set, pages: Object.fromEntries(served) }
  defined.add(set).add(result)
  return result
}

export function isPageSet (value: unknown): value is PageSet {
  return defined.has(value as object)
}
