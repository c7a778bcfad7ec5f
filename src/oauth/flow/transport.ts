// Every request to a provider. Its errors name the cause and quote nothing that could hold a token.
import { fetchText } from '../../core/remote.js'
import { ProviderError, ProviderUnavailableError } from '../errors.js'
import { member, type Json } from '../provider.js'

/** `providerError` is the provider's own code, such as `invalid_grant`. */
export type Rejection = InstanceType<typeof ProviderError> & { providerError: string }

// Meta's code for a token that has expired or been revoked.
const META_INVALID_TOKEN = 190

export function rejection (provider: string, code: unknown): Rejection {
  const providerError = typeof code === 'string' && /^[A-Za-z_ .-]{1,48}$|^status \d{3}$/.test(code) ? code : 'unknown'
  return Object.assign(new ProviderError(provider, providerError), { providerError })
}

export async function request (provider: string, url: URL, timeout: number, init: RequestInit = {}): Promise<Json> {
  const headers = new Headers(init.headers)
  headers.set('accept', 'application/json')
  headers.set('user-agent', 'fastify-passport-control')
  const { response: { status, headers: received }, text } = await fetchText(url, timeout, { ...init, headers }).catch((error: Error) => {
    throw new ProviderUnavailableError(provider, error.message, { cause: error.cause })
  })
  if (status >= 500 || status === 429) throw new ProviderUnavailableError(provider, `${url.host} answered with status ${status}`)

  const body = parse(text, received.get('content-type'))
  if (body === undefined) throw new ProviderUnavailableError(provider, `${url.host} answered with status ${status} and no JSON`)
  // Some send an error under status 200.
  if (status === 200 && !body.error && !body.error_type) return body
  const detail = member(body.error)
  throw rejection(provider, (detail.code ?? body.code) === META_INVALID_TOKEN ? 'invalid_grant' : detail.type ?? body.error ?? body.error_type ?? `status ${status}`)
}

function parse (text: string, type: string | null): Json | undefined {
  if (type?.startsWith('application/x-www-form-urlencoded')) return Object.fromEntries(new URLSearchParams(text))
  try {
    const body: unknown = JSON.parse(text)
    return typeof body === 'object' && body !== null ? body as Json : undefined
  } catch {
    return undefined
  }
}
