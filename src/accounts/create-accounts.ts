// The only file that knows both the kernel and the features.
import type { Profile } from '../oauth/provider.js'
import type { AccountsWith } from './api.js'
import { admin } from './features/admin/index.js'
import { attributes } from './features/attributes/index.js'
import type { AttributesSchema } from './features/attributes/rules.js'
import type { TypesOf } from './features/attributes/types.js'
import { identities } from './features/identities/index.js'
import { importing } from './features/import/index.js'
import { loginControls } from './features/login-controls/index.js'
import { mfa } from './features/mfa/index.js'
import { passwords } from './features/passwords/index.js'
import { recovery } from './features/recovery/index.js'
import { registration } from './features/registration/index.js'
import { rememberMe } from './features/remember-me/index.js'
import { tokens } from './features/tokens/index.js'
import type { AccountTypes } from './kernel/account.js'
import { assemble } from './kernel/assemble.js'
import { readFeatures } from './kernel/opt-in/define-feature.js'
import type { Feature } from './kernel/opt-in/definition.js'
import type { AccountsOptions, NewUser } from './kernel/options.js'
import { kernel } from './kernel/own-parts.js'
import { createPlugin } from './kernel/plugin.js'
import { checkNamesOfOptions } from './kernel/read-settings.js'
import { migrate, readVersion } from './kernel/store/migrate.js'

declare module './kernel/options.js' {
  interface AccountsOptions {
    /** Opt-in features, each from `defineFeature`. */
    features?: readonly Feature[]
  }
}

const ALWAYS_ON = [
  kernel, passwords, registration, tokens, rememberMe, identities, mfa, admin, attributes, loginControls, importing,
  recovery
]

/** The options whose types follow from `attributes`. */
type TypedOptions<Types extends AccountTypes> = {
  createUser?: (user: Omit<NewUser, 'attributes'> & Pick<Types['account'], 'attributes'>) => string | number | Promise<string | number>
  deleteUser?: (account: Types['account']) => unknown
  attributesFromProfile?: (profile: Profile) => Types['changes'] | undefined | Promise<Types['changes'] | undefined>
}

/** Checks the options and brings the tables up to date. */
export async function createAccounts<
  const Features extends readonly Feature[] = [],
  const Schema extends AttributesSchema = AttributesSchema
> (
  given: Omit<AccountsOptions, 'features' | 'attributes' | keyof TypedOptions<AccountTypes>> & NoInfer<TypedOptions<TypesOf<Schema>>> & {
    /** Opt-in features, each from `defineFeature`. */
    features?: Features | undefined
    /** A JSON Schema for what the application keeps about a user. Users cannot write a property that is `readOnly`. */
    attributes?: Schema | undefined
  }
): Promise<AccountsWith<Features, TypesOf<Schema>>> {
  const options = given as AccountsOptions
  checkNamesOfOptions(options, ALWAYS_ON)
  const assembly = await assemble(options, [...ALWAYS_ON, ...readFeatures(options.features ?? [])])
  const { context, methods } = assembly
  await (context.settings.migrate ? migrate(context) : readVersion(context))
  return { ...methods, plugin: createPlugin(assembly) } as AccountsWith<Features, TypesOf<Schema>>
}
