import passport from './index.js'

export default passport

export { apiKeyStrategy } from './core/api-key-strategy.js'
export { Authenticator } from './core/authenticator.js'
export { defineStrategy } from './core/define-strategy.js'
export { AuthenticationError } from './core/errors.js'
export { SessionStrategy } from './core/session-strategy.js'
export { Strategy } from './core/strategy.js'

export type { AuthContext } from './core/auth-context.js'
export type { DeserializeFunction, InfoTransformerFunction, SerializeFunction } from './core/authenticator.js'
export type { AuthenticationMessage } from './core/diagnostics.js'
export type { GuardOptions } from './core/guard-options.js'
export type { AuthenticateCallback, MultiStrategyCallback, SingleStrategyCallback } from './core/hook.js'
export type { AuthenticateOptions, AuthenticatorOptions } from './core/options.js'
export type { Policy } from './core/policies.js'
export type { AuthResult } from './core/result.js'
export type { AnyStrategy } from './core/strategy.js'
