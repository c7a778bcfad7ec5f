// Google proves only the mailboxes that it hosts.
import { google, oidc } from 'fastify-passport-control/oauth'
import t from 'tap'
import { credentials, startStandIn } from '../../oauth/support/stand-in.js'
import { nowInSeconds } from '../../support/tokens.js'
import { addAccount } from '../support/people.js'
import { post } from './app.js'
import { createSocialSite } from './site.js'

const issuer = 'https://accounts.google.com'
const PROVIDERS = {
  'google()': (options) => google(options),
  'oidc()': (options) => oidc({ ...options, name: 'google', issuer, discovery: false })
}

async function createSite (t, define, isNative) {
  const standIn = await startStandIn(t, { issuer })
  const endpoints = { ...standIn.endpoints, jwks: `${standIn.origin}/keys` }
  const providers = [define({ ...credentials, endpoints, audiences: ['web'] })]
  const site = await createSocialSite(t, { standIns: [standIn, standIn], oauth: { providers, linkByEmail: true } })

  /** Gives the account that the user gets into, if any. */
  async function logIn (email, claims = {}) {
    Object.assign(standIn.user, { sub: email, email, email_verified: true, hd: undefined }, claims)
    if (!isNative) return (await site.withProvider('google')).account ?? undefined
    const { nonce } = (await post(site, '/auth/google/nonce')).json()
    const times = { iat: nowInSeconds(), exp: nowInSeconds() + 3600 }
    const idToken = await standIn.signIdToken({ iss: issuer, aud: 'web', nonce, ...times, ...standIn.user })
    return (await post(site, '/auth/google/id-token', { nonce, idToken, mode: 'token' })).json().account
  }
  return { ...site, logIn }
}

for (const [name, define] of Object.entries(PROVIDERS)) {
  for (const isNative of [false, true]) {
    const way = `${name}, ${isNative ? 'with an ID token' : 'in a browser'}`

    t.test(`${way}: Gmail and Workspace link, and another address only signs up`, async (t) => {
      const { accounts, logIn, providersOf } = await createSite(t, define, isNative)
      for (const [email, hd] of [['a@gmail.com'], ['b@GoogleMail.com'], ['c@example.com', 'example.com']]) {
        const { id } = await addAccount(accounts, { email })
        t.equal((await logIn(email, { hd }))?.id, id, email)
      }
      for (const [email, hd] of [['d@example.com'], ['e@notgmail.com'], ['f@gmail.com.example', '']]) {
        const holder = await addAccount(accounts, { email })
        t.strictSame([await logIn(email, { hd }), await providersOf(holder)], [undefined, []], email)
      }
      const created = await logIn('new@example.com')
      t.match(created, { email: 'new@example.com', emailVerified: true })
      t.equal((await logIn('new@example.com')).id, created.id)
    })

    t.test(`${way}: another address claims nothing`, async (t) => {
      const { accounts, logIn } = await createSite(t, define, isNative)
      const email = 'ada@example.com'
      const { id } = await addAccount(accounts, { email }, { emailVerified: false })
      t.equal(await logIn(email), undefined)
      await logIn(undefined, { sub: 'at first without an address' })
      t.equal((await logIn(email, { sub: 'at first without an address' })).email, null)
      t.match(await accounts.admin.find({ id }), { email, emailVerified: false, hasPassword: true })

      const passwordHash = `$2b$04$${'a'.repeat(53)}`
      const imported = { userId: 'bob', email: 'bob@example.com', emailVerified: false, passwordHash }
      await accounts.admin.import([{ ...imported, identities: [{ provider: 'google', id: imported.email }] }])
      await logIn(imported.email)
      t.match(await accounts.admin.find({ userId: 'bob' }), { emailVerified: false, hasPassword: true })
    })
  }
}
