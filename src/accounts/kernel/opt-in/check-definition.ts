// A mistake here could switch a protection off in silence, so each stops the application at start-up.
import { checkFunction, checkOption, checkOptionalFunction, checkOptionNames } from '../../../core/options.js'
import type { TableDeclaration } from '../answers.js'
import type { FactorEnrolment } from '../challenges/challenge.js'
import { OCCASIONS } from '../lifecycle/occasions.js'
import { checkLimit } from '../option-checks.js'
import type { Tables } from '../store/tables.js'
import type { FeatureDefinition, FeatureParts } from './definition.js'

export type AnyDefinition = FeatureDefinition<string, Tables, unknown, string>

const DEFINITION_KEYS = ['name', 'tables', 'migrations', 'limits', 'links', 'messages', 'setUp']
const TABLE_KEYS = ['holds', 'exported', 'sealed', 'label', 'expiresAt', 'proof']
const PART_KEYS = [
  'methods', 'routes', 'waysIn', 'strategies', 'loginScopes', 'secondFactors', 'listWaysIn', 'on', 'beforeDeletion', 'exportData', 'pages',
  'requiresSecondFactor', 'afterTwoFactors'
]
const ROUTE_KEYS = ['method', 'url', 'summary', 'needs', 'input', 'replies', 'follows', 'handle']
const FACTOR_KEYS = [
  'method', 'label', 'usesMailbox', 'fields', 'read', 'prepare', 'verify', 'spend', 'credentialOf', 'isOffered',
  'enrolment'
]
const HOLDINGS = ['credentials', 'second-factors', 'data', 'shared']
// A feature named `then` would be called by `await createAccounts()`.
const RESERVED_NAMES = ['plugin', 'then', 'storage']

export function checkDefinition (definition: AnyDefinition): void {
  checkOptionNames('defineFeature()', definition, DEFINITION_KEYS)
  const { name, tables = {}, migrations = [], limits = {}, messages = {}, setUp } = definition
  const isName = typeof name === 'string' && /^[a-z][a-zA-Z0-9]{0,39}$/.test(name) && !RESERVED_NAMES.includes(name) && !(name in {})
  checkOption('name', isName, `up to 40 letters and digits, such as "apiKeys", and none of ${RESERVED_NAMES.join(', ')}`)
  checkFunction('setUp', setUp)
  checkOption('migrations', Array.isArray(migrations) && migrations.every((each) => typeof each === 'function'), 'a list of functions')
  const hasMigrations = migrations.length > 0
  const hasTables = Object.keys(tables).length > 0
  checkOption('tables', hasMigrations === hasTables, 'given with "migrations", to declare each table that they make')
  for (const [table, declaration] of Object.entries(tables)) checkTable(table, declaration)
  for (const [limit, value] of Object.entries(limits)) checkLimit(`limits.${limit}`, value)
  for (const [kind, write] of Object.entries(messages)) checkFunction(`messages.${kind}`, write)
}

function checkTable (name: string, declaration: TableDeclaration): void {
  checkOption('tables', /^[a-z][a-z0-9_]{0,31}$/.test(name), 'an object whose keys are up to 32 lower-case letters, digits and underscores')
  checkOptionNames(`"tables.${name}"`, declaration, TABLE_KEYS)
  const { holds, exported = [], sealed = [] } = declaration
  checkOption(`tables.${name}.holds`, HOLDINGS.includes(holds), `one of ${HOLDINGS.join(', ')}`)
  checkOption(`tables.${name}.expiresAt`, holds !== 'second-factors' || declaration.expiresAt === undefined,
    'left out for second factors, or an account would be asked for one that has gone')
  checkOption(`tables.${name}.exported`, !exported.some((column) => sealed.includes(column)), 'a list of columns that are not sealed')
  checkOption(`tables.${name}.holds`, holds !== 'shared' || exported.length + sealed.length === 0,
    'other than "shared" for a table with exported or sealed columns, since those belong to an account')
}

function checkEnrolment (enrolment: FactorEnrolment): void {
  checkOptionNames('"secondFactors.enrolment"', enrolment, ['fields', 'follows', 'begin', 'check'])
  checkOption('secondFactors.enrolment.fields', typeof enrolment.fields === 'object', 'an object of JSON Schemas')
  checkOption('secondFactors.enrolment.follows', Array.isArray(enrolment.follows ?? []), 'a list of route names')
  checkOptionalFunction('secondFactors.enrolment.begin', enrolment.begin)
  checkFunction('secondFactors.enrolment.check', enrolment.check)
}

export function checkParts (feature: string, parts: FeatureParts<Tables, unknown, string>): void {
  checkOptionNames(`What setUp() of "${feature}" returns`, parts, PART_KEYS)
  const { routes = {}, waysIn = {}, secondFactors = [], on = {}, listWaysIn } = parts
  checkOptionNames(`"on" of "${feature}"`, on, OCCASIONS)
  for (const [name, route] of Object.entries(routes)) {
    checkOptionNames(`The route "${name}"`, route, ROUTE_KEYS)
    checkOption(`routes.${name}.needs`, ['anyone', 'user', 'admin'].includes(route.needs), '"anyone", "user" or "admin"')
    checkFunction(`routes.${name}.handle`, route.handle)
    checkOption(`routes.${name}.follows`, Array.isArray(route.follows ?? []), 'a list of the names of routes')
    const [lowestStatus] = Object.keys(route.replies ?? { 200: {} })
    checkOption(`routes.${name}.replies`, Number(lowestStatus) < 400, 'left out, or an object with the status of a success')
  }
  for (const factor of secondFactors) {
    checkOptionNames(`A second factor of "${feature}"`, factor, FACTOR_KEYS)
    for (const name of ['read', 'verify'] as const) checkFunction(`secondFactors.${name}`, factor[name])
    const isDescribed = typeof factor.method === 'string' && typeof factor.label === 'string' && typeof factor.fields === 'object'
    checkOption('secondFactors', isDescribed, 'a list in which each has a "method", a "label" and "fields"')
    if (factor.enrolment !== undefined) checkEnrolment(factor.enrolment)
  }
  for (const [name, wayIn] of Object.entries(waysIn)) checkFunction(`waysIn.${name}`, wayIn)
  const canListFactors = secondFactors.length === 0 || typeof listWaysIn === 'function'
  checkOption('listWaysIn', canListFactors, 'a function that says which accounts have the second factor')
}
