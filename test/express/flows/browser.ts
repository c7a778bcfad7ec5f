import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { parseSetCookie } from 'cookie'

const SESSION_COOKIES = ['connect.sid', 'session', 'sessionId']
const MOST_HOPS = 12

/**
 * Keeps cookies, follows redirects and submits forms. `places` names the application's origins, the
 * first being where relative URLs go; `log` holds what they answered, less what differs on every run.
 */
export function createBrowser (places: Record<string, string>) {
  const cookies = new Map<string, string>()
  const log = []
  const placeOf = (url) => Object.keys(places).find((name) => places[name] === url.origin) ?? 'provider'

  async function send (target, { headers = {}, form, json } = {}) {
    const url = new URL(target, Object.values(places)[0])
    const [type, payload] = form ? ['x-www-form-urlencoded', String(new URLSearchParams(form))] : ['json', JSON.stringify(json)]
    const request = (url.protocol === 'https:' ? https : http).request(url, {
      method: payload === undefined ? 'GET' : 'POST',
      headers: {
        'user-agent': 'flows',
        cookie: [...cookies].map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join('; '),
        ...payload !== undefined && { 'content-type': `application/${type}` },
        ...headers
      }
    })
    const [response] = await once(request.end(payload), 'response')
    const setCookies = (response.headers['set-cookie'] ?? []).map((line) => parseSetCookie(line))
      .map(({ expires, ...cookie }) => ({ ...cookie, expired: expires?.getTime() <= Date.now() }))
    for (const { name, value, expired } of setCookies) {
      if (expired) cookies.delete(name)
      else cookies.set(name, value)
    }

    const page = { url, at: placeOf(url), status: response.statusCode, headers: response.headers, body: await text(response) }
    if (page.at !== 'provider') log.push(summarize(request.method, page, setCookies))
    return page
  }

  /** Goes on from page to page, as `account` at the provider, until one leads nowhere. */
  async function visit (target, { account = 'alice', ...request } = {}) {
    let next = [target, request]
    for (let hop = 0; hop < MOST_HOPS; hop++) {
      const page = await send(next[0], { ...next[1], headers: { 'x-account': account, ...next[1]?.headers } })
      next = nextRequest(page)
      if (next === undefined) return page
    }
    throw new Error(`${target} leads round in a circle`)
  }

  return { cookies, log, send, visit }
}

/** Where a page sends the browser: `[url, request?]`. */
function nextRequest ({ url, headers, body }) {
  if (headers.location !== undefined) return [new URL(headers.location, url)]
  const action = headers['content-type']?.startsWith('text/html') && /<form [^>]*action="([^"]+)"/.exec(body)?.[1]
  if (!action) return undefined
  const fields = [...body.matchAll(/<input [^>]*name="([^"]+)" value="([^"]*)"/g)]
  return [action, { form: Object.fromEntries(fields.map(([, name, value]) => [name, value.replaceAll('&quot;', '"')])) }]
}

function summarize (method, { url, at, status, headers }, setCookies) {
  const location = headers.location && new URL(headers.location, url)
  return {
    request: `${method} ${at} ${url.pathname}`,
    status,
    challenge: headers['www-authenticate']?.replace(/nonce="\w+"/, 'nonce'),
    location: location && [location.pathname, ...location.searchParams.keys()].join(' '),
    cookies: setCookies.filter(({ name }) => !SESSION_COOKIES.includes(name))
      .map(({ name, value, ...attributes }) => ({ name: name.split('.')[0], ...attributes }))
  }
}
