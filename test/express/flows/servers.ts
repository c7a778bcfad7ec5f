import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { generate } from 'selfsigned'

/** One key pair serves for TLS and for what the providers sign. This process's https clients trust it. */
export async function createKeys () {
  const { private: key, cert } = await generate([{ name: 'commonName', value: '127.0.0.1' }], {
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }]
  })
  https.globalAgent.options.ca = cert
  return { key, cert }
}

/** Serves `listener` on loopback until `t` ends, over TLS if given `keys`, and returns the origin. */
export async function serve (t, listener, keys?) {
  const server = keys ? https.createServer(keys, listener) : http.createServer(listener)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => { server.close().closeAllConnections() })
  return `${keys ? 'https' : 'http'}://127.0.0.1:${server.address().port}`
}

/** A reverse proxy that ends TLS and reports the public address in forwarded headers. */
export function startProxy (t, target, keys) {
  return serve(t, (request, response) => {
    const { host, ...rest } = request.headers
    const headers = { ...rest, 'x-forwarded-host': host, 'x-forwarded-proto': 'https' }
    request.pipe(http.request(target + request.url, { method: request.method, headers }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers))
    }))
  }, keys)
}

/** A listener from `{ path: (parameters, request) => [status, headers, body] }`. Query and form fields are merged. */
export function router (routes) {
  return async (request, response) => {
    const [path, query = ''] = request.url.split('?')
    const parameters = Object.fromEntries(new URLSearchParams(`${query}&${await text(request)}`))
    const [status, headers, body] = await routes[path]?.(parameters, request) ?? json({ error: 'not_found' }, 404)
    response.writeHead(status, headers).end(body)
  }
}

const present = (fields) => Object.entries(fields).filter(([, value]) => value !== undefined)

export const json = (value, status = 200) => [status, { 'content-type': 'application/json' }, JSON.stringify(value)]
export const redirectTo = (url, fields) => [302, { location: `${url}?${new URLSearchParams(present(fields))}` }]

/** A page whose form the browser submits by itself. */
export function postTo (url, fields) {
  const inputs = present(fields).map(([name, value]) => `<input name="${name}" value="${value.replaceAll('"', '&quot;')}">`)
  return [200, { 'content-type': 'text/html' }, `<form method="post" action="${url}">${inputs.join('')}</form>`]
}
