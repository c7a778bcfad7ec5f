// One registration of the plugin, with the difference between `verify` and `accounts` settled.
import type { FastifyBaseLogger, FastifyRequest } from 'fastify'
import type { Authenticator } from '../core/authenticator.js'
import { InvalidOptionError } from '../core/errors.js'
import { checkBaseUrl } from '../shared/base-url.js'
import type { Run } from '../core/engine/run.js'
import { createCipher } from '../shared/secrets.js'
import { kBackend, type AppBackend, type Backend, type Found, type SignInRules } from './backend.js'
import { refused, UnknownProviderError } from './errors.js'
import type { Connection } from './flow/connection.js'
import { createConnector } from './flow/discovery.js'
import type { Identity } from './flow/identity.js'
import { createPendingLogins, type PendingLogin, type PendingLogins } from './flow/pending-logins.js'
import { covers, type OAuthLoginOptions } from './options.js'
import type { Provider } from './provider.js'
import { Recent } from './recent.js'
import { sessionVault, storeVault, type Vault } from './tokens/vault.js'

/** Where users and their tokens come from: the application's `verify`, or /accounts. */
interface UserSource {
  claimState: Backend['claimState']
  findUser: (identity: Identity, run: Run, pending: PendingLogin, info: object) => Promise<Found>
  /** `undefined` if no tokens are kept. */
  vaultOf: (user: unknown, provider: string, request: FastifyRequest | undefined) => Vault | undefined
}

export interface Apps {
  backend: AppBackend
  redirects: readonly string[]
  rulesFor: (provider: string) => SignInRules
}

export interface Context extends UserSource {
  passport: Authenticator
  baseUrl: string
  /** The routes' whole prefix. */
  prefix: string
  timeout: number
  refreshMargin: number
  /** For what happens outside any one request. */
  log: FastifyBaseLogger
  backend: Backend | undefined
  /** Only with `appRedirects`, or a provider's `audiences`. */
  apps: Apps | undefined
  pendingLogins: PendingLogins
  logoutRedirect: string | undefined
  logsOutAt: (name: string) => boolean
  providerOf: (name: string) => Provider
  /** @internal A connection holds openid-client's types, which applications do not have. */
  connectTo: (name: string) => Promise<Connection>
}

const MOST_USED_STATES = 50_000

export function createContext (options: OAuthLoginOptions, prefix: string, log: FastifyBaseLogger): Context {
  const { passport, providers, accounts, timeout = 10_000, refreshMargin = 60 } = options
  const baseUrl = checkBaseUrl(options.baseUrl)
  const backend = accounts && Reflect.get(accounts, kBackend) as Backend
  const connectors = new Map(providers.map((provider) => [provider.name, createConnector(provider, timeout, log)]))

  return {
    passport,
    baseUrl,
    prefix,
    timeout,
    refreshMargin,
    log,
    backend,
    ...backend === undefined ? ownUsers(options) : accountUsers(backend, options),
    apps: backend && createApps(backend, options),
    pendingLogins: createPendingLogins(baseUrl),
    logoutRedirect: options.logoutRedirect?.startsWith('/') ? new URL(options.logoutRedirect, baseUrl).href : options.logoutRedirect,
    logsOutAt: (name) => covers(options.providerLogout, name) && providers.some((each) => each.name === name && each.idToken !== undefined),
    connectTo: (name) => connectors.get(name)!(),
    providerOf (name) {
      const provider = providers.find((each) => each.name === name)
      if (provider === undefined) throw new UnknownProviderError(name, [...connectors.keys()].join(', '))
      return provider
    }
  }
}

function createApps (backend: Backend, options: OAuthLoginOptions): Apps | undefined {
  const { passport, providers, appRedirects } = options
  if (appRedirects === undefined && providers.every(({ audiences }) => audiences === undefined)) return undefined
  return { backend: backend.forApps(passport), redirects: appRedirects ?? [], rulesFor: (provider) => rulesFor(options, provider) }
}

function rulesFor ({ signUp = true, linkByEmail, skipMfa, providerLogout }: OAuthLoginOptions, provider: string): SignInRules {
  return {
    signUp,
    linkByEmail: covers(linkByEmail, provider),
    skipMfa: covers(skipMfa, provider),
    keepsIdToken: covers(providerLogout, provider),
    remember: false
  }
}

function ownUsers ({ passport, verify, tokenStore, secret, getUserId = (user) => user.id }: OAuthLoginOptions): UserSource {
  const cipher = secret === undefined ? undefined : createCipher(secret)
  const usedStates = new Recent<true>(MOST_USED_STATES)
  return {
    async claimState (state, expiresAt) {
      if (usedStates.get(state)) return false
      usedStates.set(state, true, expiresAt)
      return true
    },
    async findUser (identity, { request }) {
      const user = await verify!({ ...identity, request })
      if (!user) throw refused('user_refused', '"verify" gave no user')
      return { user }
    },
    vaultOf (user, provider, request) {
      if (tokenStore === false) return undefined
      const id: unknown = getUserId(user)
      // With no id, every user would share one key in the store. A session has only its own user.
      if (tokenStore && !['string', 'number', 'bigint'].includes(typeof id)) {
        throw new InvalidOptionError('getUserId', 'a function that gives the user\'s id as text or a number, since users have no such "id"')
      }
      if (tokenStore) return storeVault(tokenStore, cipher!, String(id), provider)
      if (request === undefined) throw new InvalidOptionError('tokenStore', 'given to reach a user\'s tokens without their request')
      return sessionVault(request, passport.settings.sessionName, cipher, String(id), provider)
    }
  }
}

function accountUsers (backend: Backend, options: OAuthLoginOptions): UserSource {
  const { tokensWhileImpersonating = true } = options
  return {
    claimState: backend.claimState,
    findUser: (identity, run, { linkTicket, remember }, info) => linkTicket === undefined
      ? backend.signIn(identity, run, { ...rulesFor(options, identity.profile.provider), remember: remember === true }, info)
      : backend.link(identity, run, linkTicket, Object.assign(info, { linked: true })),
    vaultOf (user, provider, request) {
      // A request's user with no login may be a copy of an impersonated one.
      if (!tokensWhileImpersonating) backend.refuseImpersonator(user, request !== undefined)
      return backend.vaultOf(String((user as { id?: unknown }).id), provider)
    }
  }
}
