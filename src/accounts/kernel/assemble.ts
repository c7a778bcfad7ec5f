// Makes one set of accounts from the kernel and a list of features.
import { checkOption } from '../../core/options.js'
import { createCipher, deriveKeys } from '../../shared/secrets.js'
import type { SecondFactor } from './challenges/challenge.js'
import type { ActiveFeature, Context } from './context.js'
import type { Declaration, Parts } from './declaration.js'
import { createLimiter } from './limits/limiter.js'
import type { AccountsOptions } from './options.js'
import { WayIn } from './passport/way-in.js'
import type { Provided } from './provided.js'
import { readSettings } from './read-settings.js'
import type { Route } from './routes/definition.js'
import { openStore } from './store/open.js'
import { prepareFindLogin } from './store/sessions.js'
import { KERNEL_TABLES } from './store/tables.js'

export interface Assembly {
  context: Context
  methods: object
  routes: Record<string, Route>
  waysIn: Record<string, WayIn>
  parts: readonly Parts[]
}

export async function assemble (options: AccountsOptions, declarations: readonly Declaration[]): Promise<Assembly> {
  checkDeclarations(declarations)
  const features: ActiveFeature[] = []
  const secondFactors = new Map<string, SecondFactor>()
  const context = await createContext(options, declarations, features, secondFactors)

  const parts = declarations.map(({ name, tables, migrations, setUp }) => {
    const own = setUp(context)
    features.push({ ...own, name, tables, migrations })
    Object.assign(context.provided, own.provides)
    return own
  })
  const factors = parts.flatMap((each) => each.secondFactors ?? [])
  checkDistinct('second factor', factors.map(({ method }) => method))
  for (const factor of factors) secondFactors.set(factor.method, factor)

  const admits = joinDistinct('way in', parts.map((each) => each.waysIn))
  return {
    context,
    parts,
    methods: joinMethods(parts),
    routes: joinDistinct('route', parts.map((each) => each.routes?.())),
    waysIn: Object.fromEntries(Object.entries(admits).map(([name, admit]) => [name, new WayIn(name, context, admit)]))
  }
}

async function createContext (
  options: AccountsOptions,
  declarations: readonly Declaration[],
  features: Context['features'],
  secondFactors: Context['secondFactors']
): Promise<Context> {
  const settings = readSettings(options, declarations)
  const cipher = createCipher(options.secret)
  const store = await openStore(options.database, settings)
  const keys = new Map<string, Buffer[]>()
  return {
    ...store,
    settings,
    features,
    secondFactors,
    guardedAccounts: new Set(),
    provided: {} as Provided,
    wordings: joinDistinct('message', declarations.map(({ messages }) => messages)),
    limiter: createLimiter(store.db, settings),
    cipher,
    keysFor (purpose) {
      if (!keys.has(purpose)) keys.set(purpose, deriveKeys(options.secret, purpose))
      return keys.get(purpose)!
    },
    findLoginBy: {
      id: prepareFindLogin(store, 'id'),
      secret: prepareFindLogin(store, 'secret_hash')
    },
    deliveries: new Set(),
    warn: (details, message) => process.emitWarning(message, { code: details.code, detail: JSON.stringify(details) })
  }
}

function checkDeclarations (declarations: readonly Declaration[]): void {
  checkDistinct('name', declarations.map(({ name }) => name))
  checkDistinct('table', [...KERNEL_TABLES, 'features', ...declarations.flatMap(({ tables = {} }) => Object.keys(tables))])
}

export function checkDistinct (what: string, names: readonly string[]): void {
  const repeated = names.find((name, index) => names.indexOf(name) !== index)
  checkOption('features', repeated === undefined, `a list in which each ${what} is new, but "${repeated}" is taken`)
}

function joinDistinct<Value> (what: string, groups: (Record<string, Value> | undefined)[]): Record<string, Value> {
  checkDistinct(what, groups.flatMap((group) => Object.keys(group ?? {})))
  return Object.assign({}, ...groups)
}

function joinMethods (parts: readonly Parts[]): object {
  const joined: Record<string | symbol, unknown> = {}
  for (const { methods = {} } of parts) {
    for (const name of Reflect.ownKeys(methods)) {
      const [earlier, member] = [joined[name], Reflect.get(methods, name)]
      const areGroups = typeof earlier === 'object' && typeof member === 'object'
      checkOption('features', earlier === undefined || areGroups, `a list in which each name is new, but "${String(name)}" is taken`)
      joined[name] = areGroups ? joinDistinct('method', [earlier as Record<string, unknown>, member]) : member
    }
  }
  return joined
}
