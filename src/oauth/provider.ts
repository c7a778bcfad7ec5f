// What the flow needs to know of a provider. A preset is such a description, with the application's options merged in.
import { checkOption, checkOptionNames } from '../core/options.js'
import { isSecureUrl } from '../core/remote.js'
import type { JwtClaims } from '../jwt/verifier.js'

/** The same for every provider. `provider` and `id` together name the user; an address never does. */
export interface Profile {
  provider: string
  id: string
  email?: string
  /** Whether the provider vouches that the user holds `email`. */
  emailVerified: boolean
  name: string
  username?: string
  picture?: string
  /** The provider's own answer. */
  raw: Json
}

export type Json = Record<string, unknown>

/** A profile before its values have been checked. */
export type ProfileFields = Partial<Record<'email' | 'emailVerified' | 'name' | 'username' | 'picture', unknown>> & { id: unknown, raw?: Json }

export interface Endpoints {
  authorization: string
  token: string
  userInfo?: string
  jwks?: string
  /** GitHub's list of addresses. */
  emails?: string
  /** Where Facebook and Instagram trade a token for a long-lived one. */
  exchange?: string
  /** Where Instagram extends one. */
  renewal?: string
}

export interface ProviderOptions {
  clientId: string
  clientSecret: string
  /** Names the routes, the strategy and stored identities, so keep it as it is once users have logged in. */
  name?: string
  /** In place of the default scopes. */
  scopes?: readonly string[]
  /** Added to the authorization URL, such as `{ prompt: 'consent' }`. */
  authorizationParams?: Readonly<Record<string, string>>
  endpoints?: Partial<Endpoints>
  issuer?: string
}

/** The provider's API, with one user's access token. */
export interface Api {
  endpoints: Endpoints
  accessToken: string
  /** A GET with the token as a Bearer header, unless `query` carries it. */
  get: (url: string, query?: Record<string, string>) => Promise<Json>
}

export interface Provider extends Required<Pick<ProviderOptions, 'clientId' | 'clientSecret' | 'name' | 'scopes'>>, Pick<ProviderOptions, 'authorizationParams' | 'issuer'> {
  endpoints: Partial<Endpoints>
  /** Whether the endpoints come from the issuer's discovery document. */
  discovers?: boolean
  /** Default `'body'`, or what discovery says. */
  clientAuth?: 'body' | 'basic'
  /** Default `true`. */
  pkce?: boolean
  /** Default a space. */
  scopeSeparator?: string
  /** Present if the provider must give an ID token. */
  idToken?: {
    /** Default `true`. */
    echoesNonce?: boolean
    /** In place of comparing `iss` with the issuer. */
    accepts?: (claims: JwtClaims, issuer: string) => boolean
  }
  /** Brings a reply of the token endpoint into the standard's shape. */
  mendTokenReply?: (reply: Json) => Json
  /** Errors besides `invalid_grant` by which the provider refuses a refresh token for good. */
  revokedErrors?: readonly string[]
  /** Trades the first access token for a long-lived one. */
  exchange?: (api: Api) => Promise<Json>
  /** Extends an access token, `margin` seconds before it expires, where there is no refresh token. */
  renewal?: { margin: number, renew: (api: Api) => Promise<Json> }
  /** `claims` are the ID token's, with the user info merged in. */
  readProfile: (api: Api, claims: Json) => ProfileFields | Promise<ProfileFields>
}

export type Preset = Omit<Provider, 'clientId' | 'clientSecret'>

const COMMON_OPTIONS = ['clientId', 'clientSecret', 'name', 'scopes', 'authorizationParams', 'endpoints', 'issuer']
const ENDPOINTS: (keyof Endpoints)[] = ['authorization', 'token', 'userInfo', 'jwks', 'emails', 'exchange', 'renewal']
const OWN_PARAMS = ['client_id', 'redirect_uri', 'response_type', 'response_mode', 'scope', 'state', 'nonce', 'code_challenge', 'code_challenge_method']

const providers = new WeakSet<object>()
export const isProvider = (value: unknown): value is Provider => providers.has(value as object)

export function defineProvider<Options extends ProviderOptions> (
  factory: string, options: Options, describe: (options: Options) => Preset, ownOptions: readonly (keyof Options & string)[] = []
): Provider {
  checkOptionNames(`${factory}()`, options, [...COMMON_OPTIONS, ...ownOptions])
  checkOptionNames('"endpoints"', options.endpoints ?? {}, ENDPOINTS)
  const preset = describe(options)
  const { clientId, clientSecret, name = preset.name, scopes = preset.scopes, issuer = preset.issuer } = options
  const authorizationParams = { ...preset.authorizationParams, ...options.authorizationParams }
  const endpoints = { ...preset.endpoints, ...options.endpoints }

  const expect = (option: string, holds: boolean, description: string): void => checkOption(option, holds, `${description}, in ${factory}()`)
  const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''
  expect('clientId', isText(clientId), 'text that is not empty')
  expect('clientSecret', isText(clientSecret), 'text that is not empty')
  expect('name', typeof name === 'string' && /^[a-z0-9][a-z0-9_-]{0,39}$/i.test(name), 'up to 40 letters, digits, dashes and underscores')
  expect('scopes', Array.isArray(scopes) && scopes.every(isText), 'an array of scopes')
  expect('scopes', preset.idToken === undefined || scopes.includes('openid'), 'a list that has "openid"')
  expect('authorizationParams', Object.entries(authorizationParams).every(([key, value]) => typeof value === 'string' && !OWN_PARAMS.includes(key)),
    `an object of strings, with none of ${OWN_PARAMS.join(', ')}`)

  const needed = preset.discovers ? { issuer } : { 'endpoints.authorization': endpoints.authorization, 'endpoints.token': endpoints.token, ...issuer !== undefined && { issuer } }
  for (const [option, url] of [...Object.entries(needed), ...Object.entries(endpoints).map(([key, value]) => [`endpoints.${key}`, value] as const)]) {
    expect(option, isSecureAddress(url), 'an https URL, or an http one on loopback')
  }

  const provider = { ...preset, clientId, clientSecret, name, scopes, issuer, authorizationParams, endpoints }
  providers.add(provider)
  // So that logging the plugin's options leaks nothing.
  return Object.defineProperty(provider, 'clientSecret', { enumerable: false })
}

export function isSecureAddress (url: unknown): url is string {
  return typeof url === 'string' && URL.canParse(url) && isSecureUrl(new URL(url))
}

/** A member of a provider's answer that may be missing or of any type. */
export function member (value: unknown): Json {
  return Object(value) as Json
}
