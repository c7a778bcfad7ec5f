import { isIP } from 'node:net'
import type { FeatureTools } from '../accounts/index.js'
import { checkOption, checkOptionNames } from '../core/options.js'

export interface PasskeyOptions {
  /** The domain that passkeys belong to. Changing it makes them all useless. Default: the host of `baseUrl`. */
  rpId?: string | undefined
  /** The name that a browser may show. Default: `appName`. */
  rpName?: string | undefined
  /** Further origins that may use the passkeys, such as `'android:apk-key-hash:…'`, or `https://<rpId>` for iOS. */
  origins?: readonly string[] | undefined
}

export interface RelyingParty {
  id: string
  name: string
  origins: string[]
}

const DOMAIN = /^[a-z0-9-]+(\.[a-z0-9-]+)*$/
const APP_ORIGIN = /^(android:apk-key-hash|ios:bundle-id):[\w.-]+$/

const isWithin = (host: string, domain: string): boolean => host === domain || host.endsWith(`.${domain}`)

function isSecureOrigin (origin: unknown): origin is string {
  if (typeof origin !== 'string' || origin.includes('*') || !URL.canParse(origin)) return false
  const url = new URL(origin)
  return url.origin === origin && (url.protocol === 'https:' || (url.protocol === 'http:' && isWithin(url.hostname, 'localhost')))
}

export function checkOptions (options: PasskeyOptions): void {
  checkOptionNames('passkeys()', options, ['rpId', 'rpName', 'origins'])
  const { rpId = 'localhost', rpName = '-', origins = [] } = options
  checkOption('rpId', typeof rpId === 'string' && DOMAIN.test(rpId) && isIP(rpId) === 0,
    'a domain in lower case, such as "example.com", with no scheme, port or path. An IP address cannot be one')
  checkOption('rpName', typeof rpName === 'string' && rpName !== '', 'some text')
  checkOption('origins', Array.isArray(origins) && origins.every((origin) => isSecureOrigin(origin) || APP_ORIGIN.test(origin)),
    'a list of origins such as "https://app.example.com" or "android:apk-key-hash:…"')
}

export function findRelyingParty ({ rpId, rpName, origins = [] }: PasskeyOptions, site: FeatureTools<unknown>['site']): RelyingParty {
  const { hostname, origin } = new URL(site.baseUrl)
  const id = rpId ?? hostname
  checkOption('baseUrl', isIP(id.replace(/^\[|\]$/g, '')) === 0,
    'on a domain for passkeys(), since an IP address cannot be a relying party. While you develop, use "http://localhost"')
  const own = site.trustedOrigins.filter((each) => isSecureOrigin(each) && isWithin(new URL(each).hostname, id))
  if (own.length + origins.length === 0) {
    checkOption('baseUrl', isSecureOrigin(origin), 'an https URL or on localhost for passkeys(), since browsers offer them nowhere else')
    checkOption('rpId', false, `"${hostname}" or a domain that it is under. For a related origin, also list "${origin}" in "origins"`)
  }
  return { id, name: rpName ?? site.appName, origins: [...own, ...origins] }
}
