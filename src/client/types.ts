import type { BuiltIn } from './built-in.js'
import type { Result } from './result.js'

/** A value after JSON, in which a time is text. */
export type Json<Value> = Value extends Date ? string : Value extends object ? { [Key in keyof Value]: Json<Value[Key]> } : Value

/** `RoutesOf<Server>`, read from a member so that no type of the server has to be imported. */
export type ServerRoutes<Server> = '~routes' extends keyof Server ? NonNullable<Server['~routes']> : BuiltIn

type TakesMode<Input> = string extends keyof Input ? false
  : 'mode' extends keyof Input ? 'token' extends Input['mode'] ? true : false : false

/** Each route as `'POST /path'`, followed by `' mode'` if it logs in and takes a `mode`. */
export type RouteTable<Routes> = {
  [Name in keyof Routes]: Routes[Name] extends { method: infer Method extends string, url: infer Url extends string, input: infer Input }
    ? `${Method} ${Url}${TakesMode<Input> extends true ? ' mode' : '' | ' mode'}`
    : never
}

export interface CallOptions {
  signal?: AbortSignal | undefined
  headers?: Record<string, string> | undefined
}

export type RouteMethod<Input, Data> = {} extends Input
  ? (input?: Input, options?: CallOptions) => Promise<Result<Data>>
  : (input: Input, options?: CallOptions) => Promise<Result<Data>>

/** The path's parameters with the body or query. The client chooses the `mode`. */
export type InputOf<Input, Params> = (TakesMode<Input> extends true ? Omit<Input, 'mode'> : Input) & Params

export type RouteMethods<Routes> = {
  [Name in keyof Routes]: Routes[Name] extends { input: infer Input, params: infer Params, result: infer Data }
    ? RouteMethod<Name extends 'refresh' ? Partial<Input> : InputOf<Json<Input>, Params>, Json<Data>>
    : never
}

export type DataOf<Server, Name> = ServerRoutes<Server> extends Record<Name & string, { result: infer Data }> ? Json<Data> : never

export type Snapshot<Server = unknown> =
  | { status: 'unknown', account: undefined }
  | { status: 'guest', account: null }
  | { status: 'account', account: DataOf<Server, 'me'> }

/** Like `localStorage` or React Native's `AsyncStorage`. Each method may return a promise. */
export interface TokenStorage {
  getItem (key: string): string | null | undefined | Promise<string | null | undefined>
  setItem (key: string, value: string): unknown
  removeItem (key: string): unknown
}

export interface CommonOptions {
  /** Where the routes of `accounts.plugin` are, with its prefix. */
  baseUrl: string
  /** Where the routes of `oauthLogin` are. Default: `baseUrl`. */
  socialBaseUrl?: string | undefined
  /** Default `'cookie'`. */
  mode?: 'cookie' | 'token' | undefined
  /** Where token mode keeps its tokens. Default: in memory. */
  storage?: TokenStorage | undefined
  /** Default: `'auth.'` and `baseUrl`, with `_` for each character that a keychain refuses. */
  storageKey?: string | undefined
  /** Default: the global one. */
  fetch?: Fetch | undefined
}

export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>

/** `routes` is required if the server's features add any, so that none can be forgotten. */
export type ClientOptions<Server = unknown> = CommonOptions & ([Exclude<keyof ServerRoutes<Server>, keyof BuiltIn>] extends [never]
  ? { routes?: undefined }
  : { routes: RouteTable<Omit<ServerRoutes<Server>, keyof BuiltIn>> })

export interface SocialUrlOptions {
  returnTo?: string | undefined
  /** In token mode: from `createPkce()`. */
  codeChallenge?: string | undefined
  prompt?: string | undefined
  loginHint?: string | undefined
  reauthenticate?: boolean | undefined
}

export interface SocialMethods<Login> {
  /** Where to send the browser, to log in with a provider. */
  socialUrl: (provider: string, options?: SocialUrlOptions) => string
  exchangeCode: RouteMethod<{ code: string, codeVerifier: string, signUpTicket?: string }, Login>
  socialNonce: RouteMethod<{ provider: string }, { nonce: string }>
  socialIdToken: RouteMethod<
    { provider: string, idToken: string, nonce: string, remember?: boolean, name?: string, signUpTicket?: string },
    Login
  >
  socialLink: RouteMethod<{ provider: string, password?: string, returnTo?: string }, { url: string }>
  socialUnlink: RouteMethod<{ provider: string, password?: string }, { ok: boolean }>
  socialLogout: RouteMethod<{ provider: string }, { url: string | null }>
}

export interface ClientCore<Server = unknown> {
  /** Like `fetch`, with the cookie or the token if the request goes to the API's origin. */
  fetch: Fetch
  /** The first listener makes the client ask who is logged in. Returns a function that unsubscribes. */
  subscribe: (listener: () => void) => () => void
  getSnapshot: () => Snapshot<Server>
  /** Always `unknown`, so that hydration matches what a server rendered. */
  getServerSnapshot: () => Snapshot<Server>
}

export type AuthClient<Server = unknown> = RouteMethods<ServerRoutes<Server>> & SocialMethods<DataOf<Server, 'login'>> & ClientCore<Server>
