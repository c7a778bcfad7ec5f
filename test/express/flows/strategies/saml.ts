import { admit, loggedIn, logIn, outcome, refused } from '../steps.js'

const logOn = (profile, done) => admit(profile.nameID, done)
const findUser = ({ nameID }, done) => done(null, { id: nameID, nameID })
const optionsFor = ({ saml, origin }) => ({ ...saml, callbackUrl: `${origin}/callback` })

const login = [[outcome(500), logIn({ account: 'altered' })], [refused, logIn({ account: 'stranger' })], [loggedIn, logIn()]]
const logoutByProvider = (binding) => ({
  steps: [[loggedIn, logIn()], [outcome(200, null, null, 'provider'), (browser, { saml }) => browser.visit(`${saml.logoutUrl}?binding=${binding}`)]]
})

export const saml = [{
  from: '@node-saml/passport-saml',
  create: (Strategy, context, settings) => new Strategy({ ...optionsFor(context), ...settings }, logOn, findUser),
  flows: {
    'the HTTP-Redirect binding': { steps: login },
    'the HTTP-POST binding': { settings: { authnRequestBinding: 'HTTP-POST' }, steps: login },
    'a logout that the provider redirects to': logoutByProvider('redirect'),
    'a logout that the provider posts': logoutByProvider('post'),
    // The strategy passes on the provider's answer: ending the local login is left to the application.
    'a logout request to the provider': {
      routes: { '/logout': { samlFallback: 'logout-request' } },
      steps: [[loggedIn, logIn()], [loggedIn, (browser) => browser.visit('/logout')]]
    }
  }
}, {
  from: '@node-saml/passport-saml',
  name: 'MultiSamlStrategy',
  create: (Strategy, context) => new Strategy({
    getSamlOptions: (request, done) => setImmediate(done, null, { ...optionsFor(context), authnRequestBinding: request.query.binding })
  }, logOn, findUser),
  flows: {
    'options chosen per request': { steps: [[refused, logIn({ account: 'stranger' })], [loggedIn, (browser) => browser.visit('/login?binding=HTTP-POST')]] }
  }
}]
