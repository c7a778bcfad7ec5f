import { UnknownStrategyError } from '../errors.js'
import type { AuthenticateOptions } from '../options.js'
import type { AnyStrategy } from '../strategies/strategy.js'
import type { EngineHost } from './host.js'
import type { Policy } from './policies.js'

/** What a front asks of the engine. A hook makes one for all its requests. */
export interface Plan {
  readonly authenticator: EngineHost
  readonly strategies: readonly (string | AnyStrategy)[]
  readonly options: AuthenticateOptions
  /** Whether a strategy's `pass()` ends the chain. By default the next strategy is tried. */
  readonly stopsOnPass?: (strategy: AnyStrategy) => boolean
  /** Whether the front stores the login after a success, if the request has a session. */
  readonly logsIn?: boolean
  /** Applied after the Authenticator's own. */
  readonly policies?: readonly Policy[]
}

/** Finds a mistyped name before any request has to reach it. */
export function checkStrategyNames ({ authenticator, strategies }: Plan): void {
  for (const entry of strategies) {
    if (typeof entry === 'string' && authenticator.strategy(entry) === undefined) {
      throw new UnknownStrategyError(entry, 'Register it with passport.use().')
    }
  }
}
