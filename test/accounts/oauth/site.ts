import { oauthLogin } from 'fastify-passport-control/oauth'
import { authorize, pathOf } from '../../oauth/support/browser.js'
import { addProbes, providerFor } from '../../oauth/support/site.js'
import { startStandIn } from '../../oauth/support/stand-in.js'
import { ada, BASE_URL, createAccountSite } from '../support/site.js'

/** Accounts with the providers `corp` and `other`, at both of which ada@example.com logs in. `another()` adds a node. */
export async function createSocialSite (t, { oauth = {}, standIns = undefined, ...options }: any = {}) {
  const [corp, other] = standIns ?? [await startStandIn(t), await startStandIn(t)]
  const site = await createAccountSite(t, options)
  const { app, passport, accounts, database } = site
  await app.register(oauthLogin, {
    passport, accounts, baseUrl: BASE_URL, prefix: '/auth', successRedirect: '/home', failureRedirect: '/login', providers: [providerFor(corp), providerFor(other, 'other')], ...oauth
  })
  const browser = addProbes(app)

  return {
    ...site,
    corp,
    other,
    browser,
    another: (more = {}) => createSocialSite(t, { ...options, oauth, standIns: [corp, other], database: { ...database, handle: database.connect() }, ...more }),
    count: async (table) => (await accounts.storage.statistics()).rows[table],
    providersOf: async ({ id }) => (await accounts.listIdentities(id)).map(({ provider }) => provider),
    async withProvider (provider = 'corp') {
      const user = browser()
      const end = await user.logIn(`/auth/${provider}`)
      return { ...user, end, account: await user.user() }
    },
    async withPassword (credentials = ada) {
      if (await accounts.admin.find({ email: credentials.email }) === null) await accounts.admin.create(credentials)
      const user = browser()
      await user.post('/auth/login', credentials)
      return { ...user, account: await user.user() }
    },
    /** Turns codes by mail on for a browser's user, and gives the backup codes. */
    async addSecondFactor (user, password?) {
      await user.post('/auth/mfa/email/setup', { password })
      const { code } = site.outbox.findLast((message) => message.code !== undefined)
      return (await user.post('/auth/mfa/email/confirm', { code })).json().backupCodes
    }
  }
}

/** Gives the callback's path, not yet requested. */
export async function beginLink (user, provider, body = {}, headers = {}) {
  return pathOf(await authorize((await user.post(`/auth/${provider}/link`, body, headers)).json().url))
}

export const link = async (user, provider, body?) => (await user.get(await beginLink(user, provider, body))).headers.location
