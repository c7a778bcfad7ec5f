// passport-oauth2, passport-oauth1 and the strategies built on them.
import { generateKeyPairSync } from 'node:crypto'
import { createDecoder } from 'fast-jwt'
import { admit, atProvider, behindProxy, loggedIn, logIn, lostState, outcome, refused, startedTwice, usedState } from '../steps.js'

const forbidden = outcome(403)
const failed = outcome(500)
const claimsOf = createDecoder()
const byProfile = (token, secondToken, profile, done) => admit(profile.id, done)

function createOAuth2 (Strategy, { oauth2, origin }, { absolute, ...settings } = {}) {
  const options = { ...oauth2.options, callbackURL: absolute ? `${origin}/callback` : '/callback', ...settings }
  return new Strategy(options, (token, refreshToken, answer, profile, done) => admit(claimsOf(answer.id_token).sub, done))
}

function createBranded (Strategy, { oauth2: { options, origin, profileURL } }, settings, verify = byProfile) {
  const urls = { profileURL, userProfileURL: profileURL, userInfoURL: profileURL, apiEntryPoint: origin, expectedIssuer: origin }
  return new Strategy({ ...options, ...urls, callbackURL: '/callback', ...settings }, verify)
}

/** For the strategies that have no option for the profile's URL. */
function createWithFixedProfile (Strategy, context, settings) {
  const strategy = createBranded(Strategy, context, settings)
  const get = strategy._oauth2.get.bind(strategy._oauth2)
  strategy._oauth2.get = (url, ...rest) => get(context.oauth2.profileURL, ...rest)
  return strategy
}

const branded = (from, create = createBranded, settings = {}) => ({
  from,
  create,
  flows: {
    'a login': { settings, steps: atProvider() },
    'a used state': { settings: { ...settings, state: true }, steps: [...usedState(forbidden), ...startedTwice] }
  }
})

// Auth0 and Apple copy every option into the provider's URL, and one front has to pass this one.
const sameEverywhere = { session: true }

export const oauth = [{
  from: 'passport-oauth2',
  create: createOAuth2,
  flows: {
    'an absolute callbackURL': { settings: { absolute: true }, steps: atProvider() },
    'a relative callbackURL': { steps: atProvider() },
    'a relative callbackURL over TLS': { tls: true, steps: [[loggedIn, logIn()]] },
    'a code that the provider refuses': { steps: [[failed, (browser) => browser.visit('/callback?code=unknown')]] },
    'an error from the provider': { steps: [[outcome(503), (browser) => browser.visit('/callback?error=temporarily_unavailable')]] },
    state: { settings: { state: true }, steps: [...lostState(forbidden), ...atProvider()] },
    'the application\'s own state': { settings: { store: true }, options: { state: { page: 7 } }, steps: [...usedState(forbidden), ...startedTwice] },
    PKCE: { settings: { state: true, pkce: true }, steps: [...usedState(forbidden), ...atProvider()] },
    'a login started twice': { settings: { state: true }, steps: startedTwice },
    'a used state': { settings: { state: true }, steps: usedState(forbidden) },
    'behind a trusted proxy': behindProxy(true, 'proxy'),
    'behind a proxy trusted by address': behindProxy('127.0.0.1', 'proxy'),
    'behind an untrusted proxy': behindProxy(false, 'app'),
    'behind a proxy that the strategy trusts': { ...behindProxy(false, 'proxy'), settings: { proxy: true } }
  }
},
branded('passport-google-oauth20', createBranded, { scope: ['profile'] }),
branded('passport-facebook', createBranded, { enableProof: true }),
branded('passport-github2'),
branded('passport-microsoft'),
branded('passport-discord', createWithFixedProfile),
branded('passport-instagram', createWithFixedProfile),
branded('passport-linkedin-oauth2', createWithFixedProfile),
branded('@superfaceai/passport-twitter-oauth2', createBranded, { clientType: 'confidential' }),
{
  from: 'passport-auth0',
  create: (Strategy, context) => createBranded(Strategy, context, { domain: new URL(context.oauth2.origin).host },
    (token, refreshToken, answer, profile, done) => admit(profile.id, done)),
  flows: {
    'a login with a nonce': { options: { ...sameEverywhere, scope: 'openid' }, steps: atProvider() },
    'a used state': { options: { ...sameEverywhere, scope: 'openid' }, steps: [...usedState(forbidden), ...startedTwice] }
  }
}, {
  from: 'passport-apple',
  create (Strategy, { oauth2 }) {
    const privateKeyString = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' })
    return new Strategy({ ...oauth2.options, callbackURL: '/callback', teamID: 'team', keyID: 'key', privateKeyString },
      (request, token, refreshToken, idToken, profile, done) => admit(request.appleProfile.name.firstName, done))
  },
  flows: { 'a posted answer, with the name on the request': { options: sameEverywhere, steps: atProvider() } }
}, {
  from: 'passport-oauth1',
  create: (Strategy, { oauth1 }) => new Strategy({ ...oauth1, callbackURL: '/callback' }, (token, secret, answer, profile, done) => admit(answer.user_id, done)),
  flows: {
    'a login': { steps: [[refused, logIn({ account: 'stranger' })], [loggedIn, logIn()]] },
    'a used request token': { steps: [...usedState(failed), ...startedTwice] },
    'behind a trusted proxy': behindProxy(true, 'proxy')
  }
}, {
  from: 'passport-twitter',
  create: (Strategy, { oauth1 }) => new Strategy({ ...oauth1, callbackURL: '/callback' }, byProfile),
  flows: { 'a login': { steps: [...lostState(failed), ...atProvider()] } }
}]
