// Strategies that find their credentials on the request itself.
import { createHash } from 'node:crypto'
import { sign } from '@fastify/cookie'
import { createSigner } from 'fast-jwt'
import { Strategy as BearerStrategy } from 'passport-http-bearer'
import { ExtractJwt } from 'passport-jwt'
import { admit, admittedOnce, guest, loggedIn, logIn, outcome, refused, withHeaders } from '../steps.js'

const secret = 'k'.repeat(32)
const badRequest = outcome(400)
const checkPassword = (id, password, done) => admit(password === 'right' && id, done)
const jwt = (key, claims = {}) => createSigner({ key })({ sub: 'alice', ...claims })
const bearer = (token) => withHeaders({ authorization: `Bearer ${token}` })
const basic = (pair) => withHeaders({ authorization: `Basic ${btoa(pair)}` })
const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex')

const withCookie = (name, value) => (browser) => {
  browser.cookies.set(name, value)
  return browser.visit('/login')
}

const digest = (password, uri = '/login?page=1') => async (browser) => {
  const { headers } = await browser.send('/login?page=1')
  const [, nonce] = /nonce="(\w+)"/.exec(headers['www-authenticate'])
  const response = md5(md5('alice', 'Users', password), nonce, '00000001', 'c', 'auth', md5('GET', uri))
  const authorization = `Digest username="alice", realm="Users", nonce="${nonce}", uri="${uri}", qop=auth, nc=00000001, cnonce="c", response="${response}"`
  return browser.visit('/login?page=1', { headers: { authorization } })
}

const passwordSteps = (encoding) => [
  [badRequest, logIn({ [encoding]: { username: 'alice' } })],
  [refused, logIn({ [encoding]: { username: 'alice', password: 'wrong' } })],
  [loggedIn, logIn({ [encoding]: { username: 'alice', password: 'right' } })]
]

export const credentials = [{
  from: 'passport-local',
  create: (Strategy, context, settings) => new Strategy({ ...settings }, checkPassword),
  flows: {
    'a form': { steps: passwordSteps('form') },
    JSON: { steps: passwordSteps('json') },
    'nested fields and redirects': {
      settings: { usernameField: 'user[name]', passwordField: 'user[password]' },
      options: { successRedirect: '/me?welcome', failureRedirect: '/me?sorry' },
      steps: [
        [guest, logIn({ json: { user: { name: 'alice', password: 'wrong' } } })],
        [loggedIn, logIn({ json: { user: { name: 'alice', password: 'right' } } })]
      ]
    },
    'a verify function that reads the request, or fails': {
      create: (Strategy) => new Strategy({ passReqToCallback: true }, (request, id, password, done) =>
        request.get('X-Tenant') === 'down' ? done(new Error('No database')) : checkPassword(id, password, done)),
      steps: [[outcome(500), 'down'], [loggedIn, 'up']].map(([expected, tenant]) =>
        [expected, logIn({ form: { username: 'alice', password: 'right' }, headers: { 'x-tenant': tenant } })])
    }
  }
}, {
  from: 'passport-jwt',
  create: (Strategy, context, jwtFromRequest) => new Strategy({ secretOrKey: secret, jwtFromRequest }, ({ sub }, done) => admit(sub, done)),
  flows: {
    'a header, with no login': {
      settings: ExtractJwt.fromAuthHeaderAsBearerToken(),
      options: { session: false },
      steps: [[refused, logIn()], [refused, bearer(jwt('another key'))], [refused, bearer(jwt(secret, { exp: 1 }))], [admittedOnce, bearer(jwt(secret))]]
    },
    'the query': {
      settings: ExtractJwt.fromUrlQueryParameter('token'),
      steps: [[refused, (browser) => browser.visit('/login?token=x')], [loggedIn, (browser) => browser.visit(`/login?token=${jwt(secret)}`)]]
    },
    'a cookie': {
      settings: (request) => request.cookies.jwt,
      steps: [[refused, withCookie('jwt', 'x')], [loggedIn, withCookie('jwt', jwt(secret))]]
    }
  }
}, {
  from: 'passport-http-bearer',
  create: (Strategy) => new Strategy(admit),
  flows: {
    'a header, with no login': {
      options: { session: false },
      steps: [[refused, logIn()], [badRequest, bearer('two words')], [refused, bearer('stranger')], [admittedOnce, bearer('alice')]]
    },
    'a form': {
      steps: [
        [badRequest, logIn({ form: { access_token: 'alice' }, headers: { authorization: 'Bearer alice' } })],
        [loggedIn, logIn({ form: { access_token: 'alice' } })]
      ]
    }
  }
}, {
  from: 'passport-http',
  name: 'BasicStrategy',
  create: (Strategy) => new Strategy(checkPassword),
  flows: {
    'a password': { steps: [[refused, logIn()], [refused, basic('alice:wrong')], [loggedIn, basic('alice:right')]] },
    'after a bearer token, with both challenges': {
      after: () => new BearerStrategy(admit),
      steps: [[refused, logIn()], [loggedIn, basic('alice:right')]]
    }
  }
}, {
  from: 'passport-http',
  name: 'DigestStrategy',
  create: (Strategy) => new Strategy({ qop: 'auth' }, (id, done) => done(null, { id }, 'right')),
  flows: {
    'a challenge and its response': { steps: [[refused, digest('wrong')], [badRequest, digest('right', '/elsewhere')], [loggedIn, digest('right')]] }
  }
}, {
  from: 'passport-headerapikey',
  name: 'HeaderAPIKeyStrategy',
  create: (Strategy) => new Strategy({ header: 'X-Key', prefix: 'Key ' }, false, admit),
  flows: {
    'a key': { steps: [[refused, logIn()], [refused, withHeaders({ 'x-key': 'Key stranger' })], [loggedIn, withHeaders({ 'x-key': 'Key alice' })]] }
  }
}, {
  from: 'passport-custom',
  create: (Strategy) => new Strategy((request, done) => admit(request.path === '/login' && request.header('X-User'), done)),
  flows: {
    'a header': { steps: [[refused, logIn()], [loggedIn, withHeaders({ 'x-user': 'alice' })]] }
  }
}, {
  from: 'passport-anonymous',
  create: (Strategy) => new Strategy(),
  flows: {
    'after a bearer token': { after: () => new BearerStrategy(admit), steps: [[guest, logIn()], [guest, bearer('stranger')], [loggedIn, bearer('alice')]] }
  }
}, {
  from: 'passport-cookie',
  create: (Strategy, context, settings) => new Strategy({ ...settings }, admit),
  flows: {
    'a plain cookie': { steps: [[refused, logIn()], [refused, withCookie('token', 'stranger')], [loggedIn, withCookie('token', 'alice')]] },
    'a signed cookie': {
      settings: { signed: true },
      site: { cookieSecret: secret },
      steps: [
        [refused, withCookie('token', 'alice')],
        [refused, withCookie('token', `s:${sign('alice', 'another key')}`)],
        [loggedIn, withCookie('token', `s:${sign('alice', secret)}`)]
      ]
    }
  }
}, {
  from: 'passport-remember-me',
  create (Strategy) {
    let current = 1
    return new Strategy((token, done) => admit(token === String(current) && 'alice', done), (user, done) => done(null, String(++current)))
  },
  flows: {
    'an unknown token is cleared': { steps: [[guest, logIn()], [guest, withCookie('remember_me', 'unknown')]] },
    'the token rotates, and logs in again after a restart': {
      steps: [
        [loggedIn, withCookie('remember_me', '1')],
        [loggedIn, logIn()],
        [loggedIn, (browser) => {
          const token = browser.cookies.get('remember_me')
          browser.cookies.clear()
          return withCookie('remember_me', token)(browser)
        }]
      ]
    }
  }
}]
