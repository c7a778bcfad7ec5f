import { Readable } from 'node:stream'
import { acting } from './site.js'

const deciding = (decide, ...rest) => (passport, ready) => passport.authenticate(acting((actions, request) => {
  const waiting = ready(request)
  return waiting ? waiting.then(() => decide(actions)) : decide(actions)
}), ...rest)
const fail = (actions) => actions.fail('Bearer')
const succeed = (actions) => actions.success({ id: 1 })

/**
 * Every way in which the hook ends in a reply: `[status, createHook(passport, ready)]`.
 * The strategy decides once the promise from `ready(request)` resolves, or at once if there is none.
 */
export const repliers = {
  'a refusal': [401, deciding(fail)],
  failureRedirect: [302, deciding(fail, { failureRedirect: '/out', failureFlash: 'No' })],
  failWithError: [401, deciding(fail, { failWithError: true })],
  successRedirect: [302, deciding(succeed, { successRedirect: '/in' })],
  'a strategy\'s redirect': [303, deciding((actions) => actions.redirect('/provider', 303))],
  'a strategy\'s error': [500, deciding((actions) => actions.error(new Error('down')))],
  'a callback that sends': [403, deciding(fail, (request, reply) => { reply.code(403).send('no') })],
  'a callback that returns what it sent': [403, deciding(fail, (request, reply) => reply.code(403).send('no'))],
  'an async callback that sends': [403, deciding(fail, async (request, reply) => { await null; reply.code(403).send('no') })],
  'an async callback that returns what it sent': [403, deciding(fail, async (request, reply) => reply.code(403).send('no'))],
  'a callback that returns the reply and sends later': [403, deciding(fail, (request, reply) => {
    setImmediate(() => reply.code(403).send('no'))
    return reply
  })],
  'a callback that logs in and redirects': [302, deciding(succeed, async (request, reply, _error, user) => {
    await request.logIn(user)
    reply.redirect('/in')
  })],
  'a callback that sends an error': [500, deciding(fail, (request, reply) => { reply.send(new Error('no')) })],
  'a callback that sends a stream': [403, deciding(fail, (request, reply) => { reply.code(403).send(Readable.from(['n', 'o'])) })],
  'a callback that calls the not-found handler': [404, deciding(fail, (request, reply) => { reply.callNotFound() })],
  'a callback that sends and then throws': [403, deciding(fail, (request, reply) => {
    reply.code(403).send('no')
    throw new Error('late')
  })],
  'a strategy that sends': [200, (passport, ready) => (request, reply) => passport.authenticate(acting(async () => {
    await ready(request)
    reply.send('a form')
  }))(request, reply)],
  'a refusal in a hook called by hand': [401, (passport, ready) => async (request, reply) => { await deciding(fail)(passport, ready)(request, reply) }]
}
