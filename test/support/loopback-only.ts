// Preloaded into every test by .taprc. Strategies default to their real provider's address, so one
// forgotten option would otherwise send a test's traffic there.
import dns from 'node:dns'
import { syncBuiltinESMExports } from 'node:module'
import net from 'node:net'

const loopback = new net.BlockList()
loopback.addSubnet('127.0.0.0', 8)
loopback.addAddress('::1', 'ipv6')

export function isLoopback (host: string): boolean {
  const family = net.isIP(host)
  return family === 0 ? host.toLowerCase() === 'localhost' : loopback.check(host, family === 4 ? 'ipv4' : 'ipv6')
}

/** Makes `owner[method]` throw, before it does anything, if `refusedHost` finds one in its arguments. */
function restrict (owner, method, refusedHost) {
  const original = owner[method]
  function restricted (...values) {
    const host = refusedHost(...values)
    if (host) throw Object.assign(new Error(`Tests stay on loopback: refused ${method} for ${host}`), { code: 'OFF_LOOPBACK' })
    return original.apply(this, values)
  }
  // util.promisify reads symbols from dns.lookup.
  owner[method] = Object.defineProperties(restricted, Object.fromEntries(Object.getOwnPropertySymbols(original)
    .map((symbol) => [symbol, Object.getOwnPropertyDescriptor(original, symbol)])))
}

// tls, http, http2 and fetch all connect through this. Node itself passes the arguments as one array.
restrict(net.Socket.prototype, 'connect', (...values) => {
  const [first, second] = values.flat()
  const { host, path } = typeof first === 'object' ? first : { host: second, path: undefined }
  return !path && typeof host === 'string' && !isLoopback(host) && host
})

for (const api of [dns, dns.promises]) {
  // Looking up an address, as listen() does, asks nobody.
  restrict(api, 'lookup', (host) => host && !net.isIP(host) && !isLoopback(host) && host)
  restrict(api, 'lookupService', (address) => !isLoopback(address) && address)
  // These always ask a name server, even about localhost.
  for (const owner of [api, api.Resolver.prototype]) {
    for (const method of Object.getOwnPropertyNames(owner).filter((name) => /^(resolve|reverse)/.test(name))) restrict(owner, method, String)
  }
}

syncBuiltinESMExports()
