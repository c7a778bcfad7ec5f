// A step is `[outcome, act(browser, context)]`, and `act` returns the page that it ends on.

/** `user` is whom that page was for, and `session` who is logged in on the request after it. */
export const outcome = (status, user = null, session = user, at = 'app') => ({ status, user, session, at })

export const loggedIn = outcome(200, 'alice')
export const admittedOnce = outcome(200, 'alice', null)
export const guest = outcome(200)
export const refused = outcome(401)

/** Opens /login and goes wherever that leads. */
export const logIn = (request = {}) => (browser) => browser.visit('/login', request)
export const withHeaders = (headers) => logIn({ headers })

/** The end of every verify function: the application knows alice alone. */
export const admit = (id, done) => setImmediate(done, null, id === 'alice' && { id })

/** A login at a provider that is declined, then made by someone unknown here, then by alice. */
export const atProvider = (declined = refused) => [
  [declined, logIn({ account: 'nobody' })],
  [refused, logIn({ account: 'stranger' })],
  [loggedIn, logIn()]
]

async function start (browser) {
  return (await browser.send('/login')).headers.location
}

/** The user gives up at the provider and starts again, so the strategy overwrites what it had stored. */
export const startedTwice = [
  [loggedIn, async (browser) => {
    await start(browser)
    return browser.visit('/login')
  }]
]

/** The first answer spends the state without logging in, which would clear the session anyway. */
export const usedState = (expected) => [
  [expected, async (browser) => {
    const authorization = await start(browser)
    await browser.visit(authorization, { account: 'stranger' })
    return browser.visit(authorization)
  }]
]

/** The provider's answer reaches a browser that did not start the login. */
export const lostState = (expected) => [
  [expected, async (browser) => {
    const authorization = await start(browser)
    browser.cookies.clear()
    return browser.visit(authorization)
  }]
]

export const behindProxy = (trustProxy, at) => ({ proxy: true, site: { trustProxy }, steps: [[{ ...loggedIn, at }, logIn()]] })
