import http from 'node:http'
import http2 from 'node:http2'

/** Starts `app` on loopback and gives `open(path)`, which begins a request that the caller may abandon. */
export async function listen (app, protocol) {
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  return (path) => protocol === 'HTTP/2' ? openHttp2(origin, path) : openHttp1(origin, path)
}

function openHttp1 (origin, path) {
  const request = http.get(origin + path, { agent: false })
  const status = new Promise((resolve) => {
    request.on('response', (response) => response.resume().on('close', () => resolve(response.statusCode)))
    request.on('error', resolve)
  })
  return { status, leave: () => request.destroy() }
}

function openHttp2 (origin, path) {
  const connection = http2.connect(origin)
  const stream = connection.request({ ':path': path }).resume()
  const status = new Promise((resolve) => {
    let code
    stream.on('response', (headers) => { code = headers[':status'] })
    stream.on('error', resolve)
    stream.on('close', () => connection.close(() => resolve(code)))
  })
  return { status, leave: () => stream.close(http2.constants.NGHTTP2_CANCEL) }
}
