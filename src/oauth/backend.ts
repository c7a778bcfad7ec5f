// What /accounts does for a login through a provider. It is declared here so that imports point one way.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Authenticator } from '../core/authenticator.js'
import type { Run } from '../core/engine/run.js'
import type { EndedSession, Identity, ProvenIdentity } from './flow/identity.js'
import type { Vault } from './tokens/vault.js'

export const kBackend = Symbol('oauth backend')

export interface SignInRules {
  skipMfa: boolean
  linkByEmail: boolean
  signUp: boolean
  remember: boolean
  /** Default `'cookie'`. */
  mode?: 'cookie' | 'token'
  keepsIdToken: boolean
}

/** A refusal here holds a challenge for a second factor. Any other is thrown. */
export type Found = { user: unknown, linked?: boolean } | { refusal: object }

export interface AppCode {
  code: string
  codeChallenge: string
}

/** A provider whose ID tokens a client may bring. */
export interface NativeProvider {
  name: string
  rules: SignInRules
  /** Throws unless the token is valid and names this nonce. */
  identify: (input: { idToken: string, nonce: string, name?: string | undefined }) => Promise<ProvenIdentity>
}

/** The part for apps, on one registration of the accounts plugin. */
export interface AppBackend {
  /** Whether cookie logins are on. */
  cookies: boolean
  tokens: boolean
  /** Finds or creates the account, and lets the code stand for its first factor. */
  storeCode: (identity: Identity, rules: SignInRules, code: AppCode, request: FastifyRequest) => Promise<void>
  /** Whether the code can still be exchanged. */
  isWaiting: (code: string) => Promise<boolean>
  addExchangeRoute: (scope: FastifyInstance) => void
  addIdTokenRoutes: (scope: FastifyInstance, provider: NativeProvider) => void
}

export interface Backend {
  forApps: (passport: Authenticator) => AppBackend
  /** The strategies that find an account's login. `undefined` until the accounts plugin is registered on this Authenticator. */
  loginStrategiesOf: (passport: Authenticator) => readonly string[] | undefined
  /** Tells the accounts that they can be opened through a provider. */
  noteProviders: () => void
  /** `true` for the first caller alone. */
  claimState: (state: string, expiresAt: number) => Promise<boolean>
  /** It asks the run's policies itself, and gives them `info`. */
  signIn: (identity: Identity, run: Run, rules: SignInRules, info: object) => Promise<Found>
  /** Takes fresh proof of identity, and gives the ticket that `link` needs. */
  issueLinkTicket: (user: unknown, provider: string, password: unknown) => Promise<string>
  link: (identity: Identity, run: Run, ticket: string, info: object) => Promise<Found>
  unlink: (user: unknown, provider: string, password: unknown) => Promise<void>
  vaultOf: (accountId: string, provider: string) => Vault
  /** Throws if an administrator is acting as the user. With `needsLogin`, also if the user has no login to tell by. */
  refuseImpersonator: (user: unknown, needsLogin: boolean) => void
  /** Leaves the challenge of a refusal where the application's page for second factors finds it. */
  keepChallenge: (request: FastifyRequest, refusal: object) => Promise<void>
  hasKeptChallenge: (request: FastifyRequest) => boolean
  /** Whether this browser has just been told to log in again, for fresh proof. It says so once. */
  takeProofRequest: (request: FastifyRequest, reply: FastifyReply) => boolean
  /** The provider that the user's login came through, with its ID token if that was kept. */
  findProviderSession: (user: unknown) => Promise<{ provider: string, idToken: string | undefined } | undefined>
  endProviderSession: (provider: string, ended: EndedSession) => Promise<void>
  trustedOrigins: readonly string[]
  checkOrigin: (request: FastifyRequest) => Promise<void>
}
