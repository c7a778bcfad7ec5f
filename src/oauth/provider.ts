// What the flow needs to know of a provider. A preset is such a description, with the application's options merged in.
import type { JwtClaims } from '../jwt/verifier.js'

/** The same for every provider. `provider` and `id` together name the user; an address never does. */
export interface Profile {
  provider: string
  id: string
  email?: string
  /** Whether the provider vouches that the user holds `email`. */
  emailVerified: boolean
  /** Set if `email` is one of Apple's relay addresses, which take mail only from senders that you have registered. */
  emailIsRelay?: boolean
  name: string
  username?: string
  picture?: string
  /** The provider's own answer. */
  raw: Json
}

export type Json = Record<string, unknown>

/** A profile before its values have been checked. */
export type ProfileFields =
  Partial<Record<'email' | 'emailVerified' | 'emailIsRelay' | 'name' | 'username' | 'picture', unknown>> & { id: unknown, raw?: Json }

export interface Endpoints {
  authorization: string
  token: string
  userInfo?: string
  jwks?: string
  /** Where a browser logs out at the provider. */
  endSession?: string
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
  /** Counts an address as verified when the provider says nothing either way. */
  trustEmail?: boolean
  /** Allows plain HTTP off loopback. Whoever is on that network can read the client secret and log in as anyone. */
  dangerouslyAllowHttp?: boolean
}

/** For the providers that give an ID token. */
export interface OpenIdOptions extends ProviderOptions {
  /** `false` takes the profile from the ID token alone. */
  userInfo?: boolean
  /** Asks for one of these levels of authentication, and refuses a login whose `acr` is another. */
  acr?: readonly string[]
  /** Refuses a login unless its user has authenticated at the provider within this many seconds. */
  maxAge?: number
  /** Whether the provider honours `prompt=login` and `max_age`, and gives `auth_time`. Default: as its discovery document says. */
  reauthenticates?: boolean
}

/** For the providers whose own buttons give an app or a page an ID token. */
export interface NativeOptions {
  /** With `accounts`: the client ids whose ID tokens `POST /<name>/id-token` accepts. Without it there is no such route. */
  audiences?: readonly string[]
}

/** The provider's API, with one user's access token. */
export interface Api {
  endpoints: Endpoints
  accessToken: string
  /** A GET with the token as a Bearer header, unless `query` carries it. */
  get: (url: string, query?: Record<string, string>) => Promise<Json>
}

type AlwaysSet = Required<Pick<ProviderOptions, 'clientId' | 'clientSecret' | 'name' | 'scopes'>>
type PassedOn = Omit<OpenIdOptions, keyof AlwaysSet | 'endpoints'>

export interface Provider extends AlwaysSet, PassedOn, NativeOptions {
  endpoints: Partial<Endpoints>
  /** Whether the endpoints come from the issuer's discovery document. */
  discovers?: boolean
  /** By default, the document is under the issuer. */
  discoveryUrl?: string
  /** Default `'body'`, or what discovery says. */
  clientAuth?: 'body' | 'basic'
  /** Default `true`. */
  pkce?: boolean
  /** Whether the provider posts its callback as a form, as Apple does. */
  postsCallback?: boolean
  /** @internal Set by `google()`, whatever its name and addresses. */
  isGoogle?: boolean
  /** Makes the client secret for one request. `clientSecret` is then empty. */
  signClientSecret?: () => string
  /** Default a space. */
  scopeSeparator?: string
  /** Present if the provider must give an ID token. */
  idToken?: {
    /** Default `true`. */
    echoesNonce?: boolean
    /** @internal The options that no login at this provider can meet. */
    cannotMeet?: readonly ('acr' | 'maxAge')[]
    /** @internal Set if `max_age` is not enough to get `auth_time`, which must be asked for in `claims`. */
    needsClaimsRequest?: boolean
    /** In place of comparing `iss` with the issuer. Says what is wrong, in words that follow "the ID token". */
    findFault?: (claims: JwtClaims, issuer: string) => string | undefined
  }
  /** Brings a reply of the token endpoint into the standard's shape. */
  mendTokenReply?: (reply: Json) => Json
  /** Errors besides the standard's by which the provider refuses a code or a refresh token for good. */
  revokedErrors?: readonly string[]
  /** Trades the first access token for a long-lived one. */
  exchange?: (api: Api) => Promise<Json>
  /** Extends an access token, `margin` seconds before it expires, where there is no refresh token. */
  renewal?: { margin: number, renew: (api: Api) => Promise<Json> }
  /** `claims` are the ID token's, with the user info merged in. */
  readProfile: (api: Api, claims: Json) => ProfileFields | Promise<ProfileFields>
}

/** A member of a provider's answer that may be missing or of any type. */
export function member (value: unknown): Json {
  return Object(value) as Json
}
