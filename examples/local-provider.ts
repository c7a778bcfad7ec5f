// An OpenID provider on loopback, so that the examples run with no credentials. It admits anyone under any name.
import { createHash, generateKeyPairSync, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import type { Configuration, Provider } from 'oidc-provider'

export interface LocalProvider {
  /** `GET <issuer>/api/pictures` with a Bearer token gives `{ pictures: [{ title, url }] }`. */
  issuer: string
  clientId: string
  clientSecret: string
  close: () => Promise<void>
}

const CLIENT_ID = 'example'
const NAME = '[A-Za-z0-9]{1,32}'
const LARGEST_FORM = 1024
const DAY = 24 * 3600

export async function startLocalProvider ({ redirectUri }: { redirectUri: string }): Promise<LocalProvider> {
  const { Provider } = await import('oidc-provider')
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const clientSecret = randomBytes(32).toString('base64url')
  const provider = new Provider(issuer, configure(redirectUri, clientSecret))
  const protocol = provider.callback()

  server.on('request', (request, response) => {
    const own = request.url === '/api/pictures' ? listPictures : request.url?.startsWith('/interaction/') ? askForName : undefined
    const answered = own === undefined ? protocol(request, response) : own(provider, request, response)
    answered.catch(() => sendPage(response, 400, '<h1>This login has expired</h1><p>Go back to the application and begin again.</p>'))
  })
  const close = async (): Promise<void> => {
    server.close().closeAllConnections()
    await once(server, 'close')
  }
  return { issuer, clientId: CLIENT_ID, clientSecret, close }
}

function configure (redirectUri: string, clientSecret: string): Configuration {
  return {
    clients: [{ client_id: CLIENT_ID, client_secret: clientSecret, redirect_uris: [redirectUri], grant_types: ['authorization_code', 'refresh_token'] }],
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    // The provider's own session cookie is never sent back, so that each login asks for a name.
    cookies: { keys: [randomBytes(32).toString('hex')], long: { path: '/unused' } },
    expiresWithSession: () => false,
    features: { devInteractions: { enabled: false }, rpInitiatedLogout: { enabled: false } },
    claims: { openid: ['sub'], email: ['email', 'email_verified'], profile: ['name', 'preferred_username'] },
    findAccount: (_context, name) => ({
      accountId: name,
      claims: () => ({ sub: name, name, preferred_username: name, email: `${name}@example.com`, email_verified: true })
    }),
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    // Access tokens are short, so that a refresh can be seen within a minute or two.
    ttl: { AccessToken: 120, IdToken: 600, Interaction: 600, Session: 600, Grant: DAY, RefreshToken: DAY },
    renderError (context, { error, error_description: description }) {
      context.type = 'html'
      context.body = page(`<h1>The request was refused</h1><p>${escapeHtml(description ?? error)}</p>`)
    }
  }
}

async function askForName (provider: Provider, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { params } = await provider.interactionDetails(request, response)
  if (request.method !== 'POST') return sendPage(response, 200, LOGIN_FORM)

  const form = new URLSearchParams(Number(request.headers['content-length']) <= LARGEST_FORM ? await text(request) : '')
  if (form.has('cancel')) return provider.interactionFinished(request, response, { error: 'access_denied' })
  const accountId = form.get('name')?.toLowerCase() ?? ''
  if (!new RegExp(`^${NAME}$`).test(accountId)) return sendPage(response, 400, LOGIN_FORM)

  const grant = new provider.Grant({ accountId, clientId: CLIENT_ID })
  grant.addOIDCScope(String(params.scope))
  return provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } })
}

async function listPictures (provider: Provider, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const token = await provider.AccessToken.find(request.headers.authorization?.replace(/^Bearer /i, '') ?? '')
  response.setHeader('content-type', 'application/json')
  if (token === undefined || token.isExpired) {
    response.writeHead(401, { 'www-authenticate': 'Bearer error="invalid_token"' }).end('{"error":"invalid_token"}')
  } else {
    const pictures = ['Dawn', 'Noon', 'Dusk'].map((title) => ({ title, url: drawLandscape(`${token.accountId} ${title}`) }))
    response.end(JSON.stringify({ pictures }))
  }
}

function drawLandscape (seed: string): string {
  const [hue = 0, sun = 0, hill = 0] = createHash('sha256').update(seed).digest()
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="320" height="200"><rect width="320" height="200" fill="hsl(${hue},70%,80%)"/>
    <circle cx="${32 + sun}" cy="60" r="26" fill="#fff8dc"/><path d="M0 150Q${hill} 70 320 160V200H0Z" fill="hsl(${hue + 40},40%,35%)"/></svg>`
  return `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`
}

function sendPage (response: ServerResponse, status: number, body: string): void {
  response.writeHead(status, { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-store' }).end(page(body))
}

const escapeHtml = (value: string): string => value.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)

const LOGIN_FORM = `<h1>Local provider</h1>
  <p>This page stands in for Google or GitHub. There is no password.</p>
  <form method="post">
    <label for="name">User name</label>
    <input id="name" name="name" pattern="${NAME}" aria-describedby="hint" autocomplete="off" required autofocus>
    <p id="hint">Any letters and digits. Your address will be that name at example.com.</p>
    <button>Continue</button>
    <button name="cancel" value="1" formnovalidate>Cancel</button>
  </form>`

const page = (body: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Local provider</title>
<style>
  body { margin: 0; min-height: 100vh; display: grid; place-items: center; background: #e9f1ee; color: #17241f; font: 1rem/1.5 system-ui, sans-serif }
  main { max-width: 22rem; margin: 1rem; padding: 2rem; background: #fff; border-radius: .75rem; box-shadow: 0 2px 12px #0002 }
  h1 { margin: 0; font-size: 1.5rem }
  p { color: #4a5a54 }
  label { font-weight: 600 }
  input, button { box-sizing: border-box; padding: .55rem 1rem; border: 1px solid #6b7c75; border-radius: .4rem; font: inherit }
  input { width: 100%; margin-top: .25rem }
  #hint { margin-top: .4rem; font-size: .875rem }
  button { margin-right: .25rem; border-color: #14684a; background: #14684a; color: #fff; cursor: pointer }
  button[name] { background: none; color: #14684a }
</style>
<main>${body}</main>
</html>`
