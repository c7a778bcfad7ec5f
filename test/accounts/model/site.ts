// The real site of one run, and clients that watch what each refused request does to its tables.
import { oauthLogin } from 'fastify-passport-control/oauth'
import { providerFor } from '../../oauth/support/site.js'
import { createClient } from '../../support/app.js'
import { stopClock } from '../mfa/enrolled.js'
import { BASE_URL, createAccountSite } from '../support/site.js'
import { GUARDED_ROLE } from './model.js'
import { difference, openTables } from './tables.js'

export const REFUSED_NETWORK = '203.0.113.9'

const DAY = 86_400
const LIMITS = [
  'loginPerClient', 'loginPerClientAndAccount', 'loginPerAccount', 'featureLoginPerClient', 'passwordCheck',
  'mailPerClient', 'mailPerAddress', 'codeGuesses', 'codeGuessesPerDay', 'codeSends', 'smsPerDay', 'backupCodeSets'
]

export async function createSite (t, { database, standIn, options, features, report }) {
  const wait = stopClock(t)
  const site = await createAccountSite(t, {
    database,
    features,
    ...options.passwords ? {} : { passwords: false },
    mfa: {
      required: options.required === 'by role' ? ({ roles }) => roles.includes(GUARDED_ROLE) : options.required,
      trustDevice: options.trustDevice ? DAY : 0,
      backupCodes: 2
    },
    lifetimes: { accessToken: DAY },
    limits: Object.fromEntries(LIMITS.map((name) => [name, false])),
    plugin: { adminSecondFactor: options.adminSecondFactor && DAY }
  })
  const { app, passport, accounts, outbox } = site
  passport.addPolicy(({ request }) => request.ip !== REFUSED_NETWORK)
  await app.register(oauthLogin, {
    ...{ passport, accounts, baseUrl: BASE_URL, prefix: '/auth', providers: [providerFor(standIn)], signUp: false },
    ...{ successRedirect: '/home', failureRedirect: '/login', mfaRedirect: '/second-factor' },
    ...options.linkByEmail ? { linkByEmail: true } : {},
    ...options.skipMfa ? { skipMfa: true } : {}
  })

  const user = passport.guard({ strategies: ['session', 'jwt', 'api-key'] })
  const door = (url, ...guards) => app.get(url, { onRequest: [user, ...guards] }, async () => ({ ok: true }))
  door('/door')
  door('/door/two-factors', accounts.mfa.guard({ maxAge: Infinity }))
  door('/door/recent-factor', accounts.mfa.guard())
  door('/door/organization/:organizationId', accounts.organizations.guard())
  const tables = await openTables(database)

  /** A browser or an app. It keeps the cookies and tokens that it is given. */
  function connect ({ remoteAddress = '192.0.2.1', headers = {} as any } = {}) {
    const browser = createClient(app)
    const client = {
      cookies: browser.cookies,
      refreshToken: undefined as string | undefined,
      /** The status of a GET. */
      knock: async (url: string) => (await browser.send({ url, headers, remoteAddress })).statusCode,

      /** Sends `'POST /login'`, under /auth. */
      async send (route: string, payload?: object) {
        const [method, path] = route.split(' ')
        // Using a login may note the time, which is no effect of the request that follows.
        if (Object.keys(browser.cookies).includes('session') || headers.authorization) await client.knock('/door')
        const before = await tables.read()
        const response = await browser.send({ method, url: `/auth${path}`, payload, headers, remoteAddress })
        const reply = readReply(response)
        const name = `${method} ${path.replace(/\?.*/, '').replace(/\/[\w-]{20,}/g, '/:id')}`
        report.note(`  ${name}: ${reply.status} ${reply.code ?? ''}`)
        report.expect(reply.status < 500, 'noFault', `${name} answered ${reply.status}`, response.body)
        if (!reply.ok) checkUnchanged(`${name} answered ${reply.code}`, difference(before, await tables.read()))
        if (reply.body.accessToken !== undefined) {
          headers.authorization = `Bearer ${reply.body.accessToken}`
          client.refreshToken = reply.body.refreshToken
        }
        return reply
      }
    }
    return client
  }

  function checkUnchanged (refusal: string, changes: string[]) {
    const changed = [...new Set(changes.map((change) => change.split(' ')[1]))].sort()
    report.expect(changes.length === 0, 'refusal', `${refusal} and changed ${changed.join(', ')}`, changes.join('\n'))
  }

  /** Gives a function that finds the newest message that has reached a recipient since now. */
  function watch (recipient: string) {
    const start = outbox.length
    return (field: 'token' | 'code') => outbox.slice(start).findLast((each) => each.to === recipient && each[field])
  }

  let count = 0
  return { accounts, standIn, wait, connect, watch, next: () => ++count }
}

/** A provider's callback refuses with a redirect. */
function readReply ({ statusCode: status, headers, body: text }) {
  const body = headers['content-type']?.includes('json') ? JSON.parse(text) : {}
  const failure = /^\/login\?error=(\w+)/.exec(headers.location ?? '')?.[1]
  const ok = status < 400 && failure === undefined
  return { ok, status, body, location: headers.location, code: failure ?? body.code }
}
