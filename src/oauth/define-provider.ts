// Merges an application's options into a preset, and checks the provider that results.
import { checkOption, checkOptionNames } from '../core/options.js'
import { isSecureUrl } from '../shared/remote.js'
import type { Endpoints, NativeOptions, ProviderOptions, OpenIdOptions, Provider } from './provider.js'
import { checkRequirements } from './requirements.js'

export type Preset = Omit<Provider, 'clientId' | 'clientSecret'>

const COMMON_OPTIONS = [
  'clientId',
  'clientSecret',
  'name',
  'scopes',
  'authorizationParams',
  'endpoints',
  'issuer',
  'trustEmail',
  'dangerouslyAllowHttp'
]
/** For each preset that takes `OpenIdOptions`. */
export const OPENID_OPTIONS = ['userInfo', 'acr', 'maxAge', 'reauthenticates'] as const
const ENDPOINTS: (keyof Endpoints)[] = ['authorization', 'token', 'userInfo', 'jwks', 'endSession', 'emails', 'exchange', 'renewal']
const OWN_PARAMS = [
  'client_id',
  'redirect_uri',
  'response_type',
  'response_mode',
  'scope',
  'state',
  'nonce',
  'code_challenge',
  'code_challenge_method'
]

export const USABLE_ADDRESS = 'an https URL, or an http one on loopback or with "dangerouslyAllowHttp"'

const providers = new WeakSet<object>()
export const isProvider = (value: unknown): value is Provider => providers.has(value as object)

export function defineProvider<Options extends Omit<ProviderOptions, 'clientSecret'>> (
  factory: string,
  options: Options,
  describe: (options: Options) => Preset,
  ownOptions: readonly (keyof Options & string)[] = []
): Provider {
  checkOptionNames(`${factory}()`, options, [...COMMON_OPTIONS, ...ownOptions])
  checkOptionNames('"endpoints"', options.endpoints ?? {}, ENDPOINTS)
  const preset = describe(options)
  const { clientId, name = preset.name, scopes = preset.scopes, issuer = preset.issuer } = options
  const given: Partial<OpenIdOptions> & NativeOptions = options
  const { clientSecret = '', trustEmail, dangerouslyAllowHttp, userInfo, acr, maxAge, reauthenticates, audiences } = given
  const authorizationParams = { ...preset.authorizationParams, ...options.authorizationParams }
  const endpoints = { ...preset.endpoints, ...options.endpoints }

  const expect = (option: string, holds: boolean, description: string): void =>
    checkOption(option, holds, `${description}, in ${factory}()`)
  const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''
  expect('clientId', isText(clientId), 'text that is not empty')
  if (preset.signClientSecret === undefined) expect('clientSecret', isText(clientSecret), 'text that is not empty')
  else expect('clientSecret', clientSecret === '', 'left out, since it is signed with "privateKey"')
  expect('audiences', audiences === undefined || (Array.isArray(audiences) && audiences.length > 0 && audiences.every(isText)),
    'a list of one or more client ids')
  expect('name', typeof name === 'string' && /^[a-z0-9][a-z0-9_-]{0,39}$/i.test(name), 'up to 40 letters, digits, dashes and underscores')
  expect('scopes', Array.isArray(scopes) && scopes.every(isText), 'an array of scopes')
  expect('scopes', preset.idToken === undefined || scopes.includes('openid'), 'a list that has "openid"')
  const isExtraParam = ([key, value]: [string, unknown]): boolean => typeof value === 'string' && !OWN_PARAMS.includes(key)
  expect('authorizationParams', Object.entries(authorizationParams).every(isExtraParam),
    `an object of strings, with none of ${OWN_PARAMS.join(', ')}`)

  for (const [option, value] of Object.entries({ trustEmail, dangerouslyAllowHttp, userInfo, reauthenticates })) {
    expect(option, value === undefined || typeof value === 'boolean', 'true or false')
  }

  const provider = {
    ...preset,
    clientId,
    clientSecret,
    name,
    scopes,
    issuer,
    authorizationParams,
    endpoints,
    trustEmail,
    dangerouslyAllowHttp,
    userInfo,
    audiences,
    acr,
    maxAge,
    reauthenticates
  }
  // An unset environment variable must not turn a requirement off.
  for (const [option, value] of Object.entries({ acr, maxAge })) {
    expect(option, !(option in options) || value !== undefined, 'set, or left out')
  }
  checkRequirements(provider, preset.idToken !== undefined)
  // Another server, or the application's own request for claims, may give what the preset's would not.
  if (endpoints.token === preset.endpoints.token && authorizationParams.claims === undefined) {
    for (const option of preset.idToken?.cannotMeet ?? []) {
      expect(option, provider[option] === undefined,
        'left out, since this provider does not support it and no login could meet it')
    }
  }
  for (const [option, url] of addressesOf(provider)) expect(option, isUsableAddress(url, dangerouslyAllowHttp), USABLE_ADDRESS)
  providers.add(provider)
  // So that logging the plugin's options leaks nothing.
  return Object.defineProperty(provider, 'clientSecret', { enumerable: false })
}

/** The addresses that the provider has or needs, by their options' names. */
function addressesOf ({ issuer, discovers, discoveryUrl, idToken, endpoints }: Provider): [string, unknown][] {
  const needed = discovers ? [] : ['authorization', 'token', ...idToken ? ['jwks'] : []]
  const addresses: [string, unknown][] = []
  for (const key of new Set([...needed, ...Object.keys(endpoints)])) {
    addresses.push([`endpoints.${key}`, endpoints[key as keyof Endpoints]])
  }
  if (issuer !== undefined || idToken !== undefined) addresses.unshift(['issuer', issuer])
  if (discoveryUrl !== undefined) addresses.push(['discovery', discoveryUrl])
  return addresses
}

export function isUsableAddress (address: unknown, allowsHttp: boolean | undefined): address is string {
  if (typeof address !== 'string' || !URL.canParse(address)) return false
  const url = new URL(address)
  return isSecureUrl(url) || (allowsHttp === true && url.protocol === 'http:' && url.username === '' && url.password === '')
}
