// The public type of `accounts`: the kernel's methods, and those of each feature.
import type { FastifyPluginAsync } from 'fastify'
import type { Authenticator } from '../core/authenticator.js'
import type { AccountAdministration, ImpersonationMethods } from './features/admin/api.js'
import type { adminRoutes } from './features/admin/routes.js'
import type { AttributeAdministration, AttributeMethods } from './features/attributes/api.js'
import type { attributeRoutes } from './features/attributes/routes.js'
import type { IdentityAdministration, IdentityMethods } from './features/identities/api.js'
import type { identityRoutes } from './features/identities/routes.js'
import type { ImportAdministration } from './features/import/api.js'
import './features/login-controls/api.js'
import type { MfaAdministration, SecondFactors } from './features/mfa/api.js'
import type { loginRoutes } from './features/mfa/login-routes.js'
import type { createAnswerRoutes, mfaRoutes } from './features/mfa/routes.js'
import type { PasswordAdministration, PasswordMethods } from './features/passwords/api.js'
import type { passwordRoutes } from './features/passwords/routes.js'
import type { RecoveryAdministration, RecoveryMethods } from './features/recovery/api.js'
import type { recoveryRoutes } from './features/recovery/routes.js'
import type { RegistrationMethods } from './features/registration/api.js'
import type { registrationRoutes } from './features/registration/routes.js'
import type { RememberMeMethods } from './features/remember-me/api.js'
import type { TokenMethods } from './features/tokens/api.js'
import type { tokenRoutes } from './features/tokens/routes.js'
import type { Account, AccountTypes } from './kernel/account.js'
import type { KernelMethods } from './kernel/api.js'
import type { Feature } from './kernel/opt-in/definition.js'
import type { PluginOptions } from './kernel/plugin-options.js'
import type { AccountRoutes } from './kernel/routes/call.js'
import type { TypesOfRoutes } from './kernel/routes/definition.js'
import type { HooksByRoute } from './kernel/routes/hook-types.js'
import type { ownRoutes } from './kernel/routes/own-routes.js'
import type { RouteType, WithAccountTypes } from './kernel/routes/route-types.js'
import type { Plain } from './kernel/schema-types.js'

type DeclaredRoutes = TypesOfRoutes<
  & typeof ownRoutes
  & typeof passwordRoutes
  & typeof registrationRoutes
  & typeof tokenRoutes
  & typeof identityRoutes
  & typeof mfaRoutes
  & typeof loginRoutes
  & ReturnType<typeof createAnswerRoutes>
  & typeof adminRoutes
  & typeof attributeRoutes
  & typeof recoveryRoutes
>

/** The routes that every set of accounts has, by name. */
export type BuiltInRoutes<Types extends AccountTypes = AccountTypes> = {
  [Name in keyof DeclaredRoutes]: WithAccountTypes<DeclaredRoutes[Name], Types>
}

export interface AccountsPluginOptions<FeatureRoute extends string = never, Routes = BuiltInRoutes> extends
  PluginOptions<HooksByRoute<Routes & Record<Exclude<FeatureRoute, keyof Routes>, unknown>>> {}

/** With `by`, the login must be an administrator's, and is recorded. Without it, the application itself acts. */
export interface Administration<Types extends AccountTypes = AccountTypes> extends
  AccountAdministration<Types>, PasswordAdministration, IdentityAdministration, MfaAdministration, AttributeAdministration<Types>,
  ImportAdministration, RecoveryAdministration {}

/** Pass the request as `client`, so that attempts are limited by IP address and the activity log has one. */
export interface Accounts<Types extends AccountTypes = AccountTypes> extends
  KernelMethods<Types['account']>,
  PasswordMethods<Types['account']>,
  RegistrationMethods<Types>,
  TokenMethods<Types['account']>,
  RememberMeMethods<Types['account']>,
  IdentityMethods,
  RecoveryMethods<Types['account']>,
  ImpersonationMethods<Types['account']>,
  AttributeMethods<Types> {
  /** Registers the strategies on `passport`, and the routes. */
  plugin: FastifyPluginAsync<AccountsPluginOptions>
  /** For pages that run the routes themselves. Register `accounts.plugin` with this Authenticator first. */
  routesOf (passport: Authenticator): AccountRoutes<BuiltInRoutes>
  admin: Administration<Types>
  mfa: SecondFactors<Types['account']>
}

type AllOf<Each> = (Each extends unknown ? (each: Each) => void : never) extends (all: infer All) => void ? All : never
type MethodsOf<Each> = Each extends Feature<infer Name, infer Methods, string>
  ? string extends Name ? never : Record<Name, Methods>
  : never
// A feature whose type is written out has only the names of its routes.
type RoutesOfFeature<Each> = Each extends Feature<string, unknown, infer Name, infer Routes>
  ? string extends Name ? never : { [Route in Name]: Route extends keyof Routes ? Routes[Route] : RouteType }
  : never

type Extended<Types extends AccountTypes, Each, Routes = BuiltInRoutes<Types> & AllOf<RoutesOfFeature<Each>>> =
  Omit<Accounts<Types>, 'plugin' | 'routesOf'> & AllOf<MethodsOf<Each>> & {
    plugin: FastifyPluginAsync<AccountsPluginOptions<never, Routes>>
    // `Plain` makes the compiler compare it member by member, so that it fits where the built-in routes alone are expected.
    routesOf (passport: Authenticator): Plain<AccountRoutes<Routes>>
    /** For the compiler alone: the client reads the routes here, and so imports no type of the server. */
    readonly '~routes'?: Routes
  }

type Known<Each extends Feature> = string extends Each['name'] ? never : Each

/** `Accounts` with each feature's methods under its name, with its routes known to the plugin, and with typed attributes. */
export type AccountsWith<Features extends readonly Feature[], Types extends AccountTypes = AccountTypes> =
  [Known<Features[number]>, AccountTypes] extends [never, Types] ? Accounts : Extended<Types, Known<Features[number]>>

/** The type of an account, with its attributes: `interface PassportUser extends AccountOf<typeof accounts> {}`. */
export type AccountOf<Given extends { loginOf (user: unknown): { account: Account } }> = ReturnType<Given['loginOf']>['account']

/** Every route by name, as `{ method, url, input, params, result }`. */
export type RoutesOf<Given extends Pick<Accounts, 'loginOf'>> =
  Given extends { plugin: FastifyPluginAsync<AccountsPluginOptions<never, infer Routes>> } ? Routes : never
