// What this feature adds to the public types.
import type { Profile } from '../../../oauth/provider.js'
import type { AccountTypes, Attributes } from '../../kernel/account.js'
import type { Login } from '../../kernel/logins/login.js'
import type { AttributeRules, AttributesSchema } from './rules.js'

declare module '../../kernel/options.js' {
  interface AccountsOptions {
    /** A JSON Schema for what the application keeps about a user. Users cannot write a property that is `readOnly`. */
    attributes?: AttributesSchema
    /** Gives the attributes of an account that a provider's login makes or claims. */
    attributesFromProfile?: (profile: Profile) => Attributes | undefined | Promise<Attributes | undefined>
    /**
     * Whether a login through the JSON routes or a strategy waits for required attributes that its sign-up left out.
     * Default `false`. The ready-made pages ask for them either way.
     */
    askForAttributes?: boolean
  }
}

declare module '../../kernel/settings.js' {
  interface Settings {
    attributes: AttributeRules | undefined
    attributesFromProfile: ((profile: Profile) => unknown) | undefined
    askForAttributes: boolean
  }
}

declare module '../../kernel/description.js' {
  interface Description {
    /** A copy of the `attributes` option, if it was given. */
    attributes?: AttributesSchema
    /** Present if that option is on. */
    askForAttributes?: true
  }
}

declare module '../../kernel/activity/events.js' {
  interface ActivityTypes {
    'attributes-changed': true
  }
}

export interface AttributeMethods<Types extends AccountTypes = AccountTypes> {
  /** Changes those that are named, and `null` removes one. */
  setAttributes (login: Login, attributes: Types['ownChanges']): Promise<Types['account']>
  /** The required attributes that a login with `step: 'attributes'` is waiting for. */
  listMissingAttributes (input: { challenge: string }): Promise<string[]>
}

export interface AttributeAdministration<Types extends AccountTypes = AccountTypes> {
  /** Changes those that are named, `readOnly` ones too. `null` removes one. */
  setAttributes (id: string, attributes: Types['changes'], by?: Login): Promise<Types['account']>
}
