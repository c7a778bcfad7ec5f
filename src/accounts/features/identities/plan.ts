import type { SignInRules } from '../../../oauth/backend.js'
import type { ProvenIdentity } from '../../../oauth/flow/identity.js'
import type { Context } from '../../kernel/context.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import type { ProviderAddress } from './provider-address.js'

/** One login through a provider. */
export interface SignIn {
  context: Context
  identity: ProvenIdentity
  address: ProviderAddress
  rules: SignInRules
  client: Client
}

/** Its account, and what its commit will do to that. */
export type Plan = Pick<Candidate, 'account' | 'changes' | 'claims' | 'alsoLocked' | 'spend' | 'afterwards'>
