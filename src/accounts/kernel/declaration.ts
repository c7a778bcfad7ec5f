import type { Authenticator } from '../../core/authenticator.js'
import type { Strategy } from '../../core/strategies/strategy.js'
import type { ActiveFeature, Context } from './context.js'
import type { WriteMessage } from './messages/write.js'
import type { AccountsOptions, Lifetimes, Limit, Links } from './options.js'
import type { AccountSessionManager } from './passport/session-manager.js'
import type { CheckCredential } from './passport/way-in.js'
import type { Provided } from './provided.js'
import type { Route } from './routes/definition.js'
import type { Settings } from './settings.js'
import type { StoredFeature } from './store/feature-tables.js'

/** A feature as the kernel sees it. `defineFeature` makes one from what an outside package writes. */
export interface Declaration extends StoredFeature {
  /** Its options of `createAccounts()`, which `readOptions` turns into settings. */
  optionNames?: readonly string[]
  readOptions?: (options: AccountsOptions, settings: { appName: string }) => Partial<Settings>
  lifetimes?: Partial<Lifetimes>
  links?: Partial<Links>
  limits?: Record<string, Limit | false>
  messages?: Record<string, WriteMessage>
  /** The context is whole only once every feature has been set up. */
  setUp: (context: Context) => Parts
}

export interface Parts extends Omit<ActiveFeature, keyof StoredFeature> {
  routes?: () => Record<string, Route>
  /** Each becomes a strategy that ends in the pipeline. */
  waysIn?: Record<string, CheckCredential>
  /** Strategies that find a login which is open already, or admit one request. */
  strategies?: (passport: Authenticator, manager: AccountSessionManager) => Strategy[]
  provides?: Partial<Provided>
}

type Services = Record<string, (context: Context, ...rest: never[]) => unknown>

type Bound<Given> = {
  [Name in keyof Given]: Given[Name] extends (context: Context, ...rest: infer Rest) => infer Result ? (...rest: Rest) => Result : never
}

/** Turns functions that take the context first into methods. */
export function bindAll<Given extends Services> (context: Context, services: Given): Bound<Given> {
  return Object.fromEntries(Object.entries(services).map(([name, service]) => [name, service.bind(undefined, context)])) as Bound<Given>
}
