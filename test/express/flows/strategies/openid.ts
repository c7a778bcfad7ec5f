import { client } from '../providers/oauth2.js'
import { admit, admittedOnce, atProvider, behindProxy, loggedIn, logIn, lostState, outcome, refused, startedTwice, usedState, withHeaders } from '../steps.js'

const forbidden = outcome(403)

// oidc-provider would remember the last account, and ask before it changed to another.
const afresh = (steps) => steps.map(([expected, act]) => [expected, (browser) => {
  for (const name of browser.cookies.keys()) {
    if (name.startsWith('_session')) browser.cookies.delete(name)
  }
  return act(browser)
}])

async function createOpenIdClient (Strategy, { oidc, origin }, { hybrid = false, parameters = {} } = {}) {
  const { discovery, allowInsecureRequests, useCodeIdTokenResponseType } = await import('openid-client')
  const execute = hybrid ? [allowInsecureRequests, useCodeIdTokenResponseType] : [allowInsecureRequests]
  const config = await discovery(new URL(oidc), client.clientID, client.clientSecret, undefined, { execute })
  class WithParameters extends Strategy {
    authorizationRequestParams (...values) {
      return new URLSearchParams({ ...Object.fromEntries(super.authorizationRequestParams(...values)), ...parameters })
    }
  }
  return new WithParameters({ config, scope: 'openid', callbackURL: `${origin}/callback` }, (tokens, done) => admit(tokens.claims().sub, done))
}

/** A declined login spends the verifier; unlike a stranger's, it leaves no session at oidc-provider. */
async function answerTwice (browser) {
  const { headers: { location } } = await browser.send('/login')
  await browser.visit(location, { account: 'nobody' })
  return browser.visit(location)
}

const azure = ({ oauth2 }) => ({ ...client, identityMetadata: `${oauth2.origin}/metadata`, loggingLevel: 'error' })
const inCookies = { useCookieInsteadOfSession: true, cookieSameSite: true, cookieEncryptionKeys: [{ key: 'k'.repeat(32), iv: 'i'.repeat(12) }] }
const azureToken = (claims) => (browser, { oauth2 }) => withHeaders({ authorization: `Bearer ${oauth2.sign(claims)}` })(browser)

export const openid = [{
  from: 'passport-openidconnect',
  create: (Strategy, { oauth2 }) => new Strategy({ ...oauth2.options, issuer: oauth2.origin, callbackURL: '/callback', nonce: true },
    (issuer, profile, done) => admit(profile.id, done)),
  flows: {
    'a login with a nonce': { steps: [...lostState(forbidden), ...atProvider()] },
    'a used state': { steps: [...usedState(forbidden), ...startedTwice] },
    'behind a trusted proxy': behindProxy(true, 'proxy')
  }
}, {
  from: 'openid-client/passport',
  create: createOpenIdClient,
  flows: {
    'a login': { steps: afresh(atProvider()) },
    'a used verifier': { steps: afresh([[refused, answerTwice], ...startedTwice]) },
    form_post: { settings: { parameters: { response_mode: 'form_post' } }, site: { expressReadsBody: false }, steps: afresh(atProvider()) },
    'the hybrid flow': { settings: { hybrid: true }, site: { expressReadsBody: false }, steps: afresh([...lostState(refused), [loggedIn, logIn()]]) }
  }
}, {
  from: 'passport-azure-ad',
  name: 'OIDCStrategy',
  create: (Strategy, context, settings) => new Strategy({
    ...azure(context),
    redirectUrl: `${context.origin}/callback`,
    allowHttpForRedirectUrl: true,
    responseType: 'code id_token',
    responseMode: 'form_post',
    ...settings
  }, (profile, done) => admit(profile.sub, done)),
  flows: {
    'the hybrid flow': { steps: atProvider() },
    'the code flow, and a used state': { settings: { responseType: 'code', responseMode: 'query' }, steps: [...usedState(refused), ...startedTwice] },
    'state in cookies': { settings: { ...inCookies, responseType: 'id_token' }, steps: [...usedState(refused), ...atProvider()] }
  }
}, {
  from: 'passport-azure-ad',
  name: 'BearerStrategy',
  create: (Strategy, context) => new Strategy(azure(context), ({ sub }, done) => admit(sub, done)),
  flows: {
    'an access token': {
      options: { session: false },
      steps: [[refused, logIn()], [refused, azureToken({ sub: 'alice', aud: 'another' })], [admittedOnce, azureToken({ sub: 'alice' })]]
    }
  }
}]
