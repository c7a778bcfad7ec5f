import AnonymousStrategy from 'passport-anonymous'
import t from 'tap'
import { compare } from '../support/differential.js'
import { acting, alice, badToken, bob, goodToken, whoAmI, wrongPassword } from '../support/site.js'

const hook = (args, ...steps) => ({ setUp: ({ route, passport }) => route('/x', passport.authenticate(...args)), steps })
const authorize = (args, ...steps) => ({ setUp: ({ route, passport }) => route('/x', passport.authorize(...args)), steps })
const fails = (...args) => acting((actions) => actions.fail(...args))
const errs = (properties = {}) => acting((actions) => actions.error(Object.assign(new Error('down'), properties)))
const me = [200, '/me']
const logIn = [200, '/login', alice]

const report = async (request, reply, error, user, info, status) =>
  reply.code(202).send({ error: error?.message ?? error, user, info, status, current: request.user ?? null })

compare(t, {
  'a login': hook(['local'], me, [200, '/x', alice], me),
  'a wrong password': hook(['local'], [401, '/x', wrongPassword], me),
  'missing credentials': hook(['local'], [400, '/x', {}]),
  'a bearer token': hook(['bearer'], [401, '/x'], [401, '/x', null, badToken], [200, '/x', null, goodToken], me),
  'session: false': hook(['bearer', { session: false }], [200, '/x', null, goodToken], me),
  'authInfo: false': hook(['local', { authInfo: false }], [200, '/x', alice]),
  'success without info': hook([acting((actions) => actions.success({ id: 1 }))], [200, '/x']),
  assignProperty: hook(['local', { assignProperty: 'account' }], [200, '/x', alice], me),
  'assignProperty with successRedirect': hook(['local', { assignProperty: 'account', successRedirect: '/in' }], [200, '/x', alice]),
  successRedirect: hook(['local', { successRedirect: '/in?a=b%20c' }], [302, '/x', alice], me),
  failureRedirect: hook(['local', { failureRedirect: '/out' }], [302, '/x', wrongPassword], me),
  'successReturnToOrRedirect with no returnTo': hook(['local', { successReturnToOrRedirect: '/in', successRedirect: '/other' }], [302, '/x', alice]),
  'returnTo kept by clearSessionIgnoreFields': {
    ...hook(['local', { successReturnToOrRedirect: '/in' }], [200, '/session', { returnTo: '/cart' }], [302, '/x', alice], [200, '/session/returnTo']),
    site: { authenticator: { clearSessionIgnoreFields: ['returnTo'] } }
  },
  failWithError: hook(['bearer', { failWithError: true }], [401, '/x']),
  'failWithError with a status': hook([fails(403), { failWithError: true }], [403, '/x']),
  'failWithError and an error handler': {
    site: { before: (app) => app.setErrorHandler(async ({ name, message, status }) => ({ name, message, status })) },
    setUp: ({ route, passport }) => route('/x', passport.authenticate('bearer', { failWithError: true })),
    steps: [[401, '/x']]
  },
  'failureMessage: true': hook(['local', { failureMessage: true, failureRedirect: '/out' }], [302, '/x', wrongPassword], [302, '/x', wrongPassword], [200, '/session/messages']),
  'failureMessage as text': hook(['local', { failureMessage: 'No' }], [401, '/x', wrongPassword], [200, '/session/messages']),
  'failureFlash as text': hook(['local', { failureFlash: 'No' }], [401, '/x', wrongPassword], [200, '/flash'], [200, '/flash']),
  'failureFlash as an object': hook(['local', { failureFlash: { type: 'warn', message: 'No' } }], [401, '/x', wrongPassword], [200, '/flash']),
  'successFlash and successMessage with the data kept': {
    ...hook(['local', { successFlash: 'Hello', successMessage: true }], [200, '/x', alice], [200, '/flash'], [200, '/session/messages']),
    site: { authenticator: { clearSessionIgnoreFields: ['flash', 'messages'] } }
  },
  'scope, state and a strategy\'s own options': hook(
    [acting((actions, request, { scope, state, prompt }) => actions.success({ id: 1, scope, state, prompt })), { scope: ['a', 'b'], state: 's', prompt: 'consent' }],
    [200, '/x']
  ),

  'fail()': hook([fails()], [401, '/x']),
  'fail(status)': hook([fails(429)], [429, '/x']),
  'fail(challenge, status)': hook([fails('Basic', 403)], [403, '/x']),
  'redirect()': hook([acting((actions) => actions.redirect('https://provider.example/auth?a=1'))], [302, '/x']),
  'redirect(url, status)': hook([acting((actions) => actions.redirect('/next', 303))], [303, '/x']),
  'error()': hook([errs()], [500, '/x']),
  'error() with a status': hook([errs({ statusCode: 503 })], [503, '/x']),
  'error() with failureRedirect': hook([errs(), { failureRedirect: '/out' }], [500, '/x']),
  'a strategy that throws': hook([acting(() => { throw new Error('down') })], [500, '/x']),
  'an unknown strategy': hook(['missing'], [500, '/x']),

  'a list: the challenges add up': hook([[fails('Basic realm="a"'), fails({ message: 'no' }), 'bearer']], [401, '/x']),
  'a list: the first status counts': hook([[fails(), fails(403), fails(400)]], [403, '/x']),
  'a list: the second succeeds': hook([['bearer', 'local']], [200, '/x', alice], me),
  'a list: an error halts it': hook([[errs(), 'local']], [500, '/x', alice], me),
  'a list: pass() ends it and admits': hook([['bearer', new AnonymousStrategy(), fails()]], [200, '/x']),
  'session admits guests': hook(['session', { failureRedirect: '/out' }], [200, '/x'], logIn, [200, '/x']),
  'bearer then session admits guests': hook([['bearer', 'session']], [200, '/x'], logIn, [200, '/x', null, badToken]),

  'a callback: success and failure': hook(['local', report], [202, '/x', alice], me, [202, '/x', wrongPassword], [202, '/x', {}]),
  'a callback after options': hook(['local', { successRedirect: '/in', failureRedirect: '/out' }, report], [202, '/x', alice], [202, '/x', wrongPassword]),
  'a callback: an error': hook([errs(), report], [202, '/x']),
  'a callback: a list': hook([['bearer', 'local'], report], [202, '/x', {}], [202, '/x', alice]),
  'a callback: a list of one': hook([['local'], report], [202, '/x', {}]),
  'a callback: a redirect bypasses it': hook([acting((actions) => actions.redirect('/next')), report], [302, '/x']),
  'a callback: pass() bypasses it': hook([new AnonymousStrategy(), report], [200, '/x']),
  'a callback that sends nothing': hook(['local', async () => {}], [200, '/x', wrongPassword], [200, '/x', alice], me),
  'a callback that logs in': hook(['local', (request, reply, _error, user) => request.logIn(user)], [200, '/x', alice], me),
  'a callback that rejects': hook(['local', async () => { throw new Error('no') }], [500, '/x', alice], me),
  'a callback that returns the reply and sends later': hook(['local', (request, reply) => {
    setImmediate(() => reply.code(403).send('later'))
    return reply
  }], [403, '/x', wrongPassword]),

  authorize: authorize(['local'], logIn, [200, '/x', bob], me),
  'authorize: a refusal': authorize(['local', { failureRedirect: '/out' }], [302, '/x', wrongPassword]),
  'authorize: a callback': authorize(['local', report], [202, '/x', bob]),
  'authorize: options and a callback': authorize([['bearer', 'local'], {}, report], [202, '/x', wrongPassword]),

  'the hook as the handler': {
    setUp: ({ app, passport }) => {
      app.post('/x', passport.authenticate('local', { successRedirect: '/in', failureRedirect: '/out' }))
      app.post('/returns', passport.authenticate('local', async (request, reply, _error, user) => ({ user })))
    },
    steps: [[302, '/x', wrongPassword], [302, '/x', alice], me, [200, '/returns', bob]]
  },
  'the hook called by hand': {
    setUp: ({ app, passport }) => app.post('/x', async (request, reply) => {
      await passport.authenticate('local').call(app, request, reply)
      return request.user ? whoAmI(request) : reply
    }),
    steps: [[401, '/x', wrongPassword], [200, '/x', alice], me]
  },
  'the hook in onRequest and preHandler': {
    setUp: ({ route, passport }) => {
      for (const phase of ['onRequest', 'preHandler']) route(`/${phase}`, passport.authenticate('bearer', { session: false }), phase)
    },
    steps: [[401, '/onRequest'], [200, '/onRequest', null, goodToken], [401, '/preHandler'], [200, '/preHandler', null, goodToken]]
  }
})
