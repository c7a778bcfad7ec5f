// One request to one route. It never throws.
import { failure, noReply, readResult, type Result } from './result.js'
import type { Tokens } from './tokens.js'
import type { CallOptions, Fetch } from './types.js'
import { fillPath, originOf, withQuery } from './urls.js'

export type Send = (route: string, input?: object, tokens?: Tokens, options?: CallOptions) => Promise<Result<any>>

export function createSend (baseUrl: string, fetch: Fetch, usesTokens: boolean): Send {
  return async (route, input, tokens, options) => {
    const [method, path, takesMode] = route.split(' ') as [string, string, string?]
    const values = { ...input, ...takesMode && { mode: usesTokens ? 'token' : 'cookie' } }
    const headers = { ...options?.headers }
    const signal = options?.signal ?? null
    let url: string
    let body: string | null = null
    try {
      url = baseUrl + fillPath(path, values)
      if (method === 'GET') url = withQuery(url, values)
      else if (method !== 'DELETE' || Object.keys(values).length > 0) body = JSON.stringify(values)
    } catch (error) {
      return failure('BAD_INPUT', (error as Error).message)
    }
    if (body) headers['content-type'] = 'application/json'
    if (tokens) headers.authorization = `Bearer ${tokens.accessToken}`

    try {
      // A redirect could carry a body's password or token to another origin. React Native ignores this setting.
      const credentials = usesTokens ? 'omit' : 'include'
      return await readResult(await fetch(url, { method, headers, body, signal, credentials, redirect: 'error' }))
    } catch {
      if (signal?.aborted || originOf(url)) return noReply(signal)
      return failure('NETWORK_ERROR', 'Outside a browser, "baseUrl" must be a full URL.')
    }
  }
}
