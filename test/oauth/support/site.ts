import { oauthLogin, oidc } from 'fastify-passport-control/oauth'
import { createApp } from '../../support/app.js'
import { createBrowser } from './browser.js'
import { credentials, startStandIn } from './stand-in.js'

export const BASE_URL = 'https://app.example.com'
export const SECRET = 'a secret that is long enough for the tests'
export const NEEDS_LOGIN = { code: 'FPC_PROVIDER_LOGIN_REQUIRED' }

export const providerFor = (standIn, name = 'corp', options = {}) => oidc({ name, issuer: standIn.origin, ...credentials, ...options })

/** `GET /me` gives the user or `null`, and `GET /token/:provider` an access token. */
export function addProbes (app) {
  app.get('/me', async (request) => ({ user: request.user ?? null }))
  app.get('/token/:provider', async (request) => ({ token: await app.oauth.getAccessToken(request, request.params.provider) }))
  return () => {
    const browser = createBrowser(app)
    return {
      ...browser,
      user: async () => (await browser.get('/me')).json().user,
      /** Gives the error's body if there is none. */
      token: (provider = 'corp') => browser.get(`/token/${provider}`).then((response) => response.json().token ?? response.json())
    }
  }
}

/** An application with `verify`. Without `providers`, its one provider is `corp`, at `standIn`. `identities` holds what `verify` was given. */
export async function createOAuthSite (t, { sessions = 'secure-session', host = {}, standIn = undefined, ...options }: any = {}) {
  if (options.providers === undefined) standIn ??= await startStandIn(t)
  const { app, passport } = await createApp(t, sessions, host)
  const identities: any[] = []
  await app.register(oauthLogin, {
    passport,
    baseUrl: BASE_URL,
    prefix: '/auth',
    successRedirect: '/home',
    failureRedirect: '/login',
    providers: options.providers ?? [providerFor(standIn)],
    verify ({ profile, tokens }) {
      identities.push({ profile, tokens })
      return { id: profile.id }
    },
    ...options
  })
  return { app, passport, standIn, identities, browser: addProbes(app) }
}

/** Gives a function that moves `Date.now` on by some seconds, until the test ends. */
export function useClock (t) {
  const { now } = Date
  let offset = 0
  Date.now = () => now() + offset
  t.teardown(() => { Date.now = now })
  return (seconds: number) => { offset += seconds * 1000 }
}

/** Pass `server` to Fastify. `lines` then holds all that it logs. */
export function captureLog (level = 'trace') {
  const lines: string[] = []
  return { lines, server: { logger: { level, stream: { write: (line) => { lines.push(line) } } } } }
}

/** Holds the stand-in's answers from `path` until `release()`. `reached` resolves at the first call. */
export function hold (standIn, path) {
  let arrive, release
  const reached = new Promise((resolve) => { arrive = resolve })
  const released = new Promise((resolve) => { release = resolve })
  standIn.routes[path] = (_call, usual) => {
    delete standIn.routes[path]
    arrive()
    return released.then(usual)
  }
  return { reached, release }
}
