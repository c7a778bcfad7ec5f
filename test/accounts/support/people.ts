import { hashSync } from '@node-rs/argon2'
import { ada, createAccountSite } from './site.js'

export const bob = { ...ada, email: 'bob@example.com' }
export const root = { ...ada, email: 'root@example.com' }
export const NEW_PASSWORD = 'difference engine'

const passwordHash = hashSync(ada.password, { memoryCost: 19_456, timeCost: 2 })

/** A confirmed account with Ada's password, at no cost in hashing. */
export const addAccount = (accounts, { email }, fields = {}) => accounts.admin.create({ email, passwordHash, ...fields })

export const bearer = ({ accessToken }) => ({ authorization: `Bearer ${accessToken}` })

/** A reply's status and error code, as in `'401 FPC_UNAUTHORIZED'`, or its status alone. */
export const outcome = (response) => response.statusCode < 400 ? String(response.statusCode) : `${response.statusCode} ${response.json().code}`

/** A site where Ada has an account. It is not yet started, so a test can add routes. */
export async function createAdasSite (t, options = {}) {
  const site = await createAccountSite(t, options)
  const post = (url, payload?, headers = {}) => site.app.inject({ method: 'POST', url: `/auth${url}`, payload, headers })
  const logIn = async (browser, body) => {
    const response = await browser.post('/auth/login', body)
    if (response.statusCode !== 200) throw new Error(`The login failed: ${response.body}`)
    return response.json()
  }
  return {
    ...site,
    account: await addAccount(site.accounts, ada),
    /** A request to a route under /auth, with no cookies. */
    post,
    /** A new browser that has logged in. */
    async loggedIn (person = ada, choices = {}) {
      const browser = site.browser()
      await logIn(browser, { ...person, ...choices })
      return browser
    },
    tokensOf: (person = ada) => logIn(site.browser(), { ...person, mode: 'token' }),
    /** The status of the guarded page for a browser, or for an access token. */
    reach: async (holder) => (await ('accessToken' in holder ? site.app.inject({ url: '/private', headers: bearer(holder) }) : holder.get('/private'))).statusCode,
    /** Another browser with these cookies. */
    withCookies (cookies) {
      const browser = site.browser()
      Object.assign(browser.cookies, cookies)
      return browser
    },
    /** The types of an account's events, oldest first. */
    eventsOf: async ({ id }) => (await site.accounts.listActivity(id)).items.map(({ type }) => type).reverse()
  }
}
