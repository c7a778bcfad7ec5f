// A login form with passport-local, an encrypted session cookie and a flash message.
import { randomBytes } from 'node:crypto'
import formbody from '@fastify/formbody'
import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { Strategy as LocalStrategy } from 'passport-local'
import { checkPassword, findUser, type User } from './users.js'

const page = (body: string) => `<!doctype html><title>Local login</title>${body}`
const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)

export function buildApp () {
  const passport = new Authenticator()
  passport.use(new LocalStrategy((name, password, done) => {
    checkPassword(name, password).then((user) => user ? done(null, user) : done(null, false, { message: 'Wrong name or password' }), done)
  }))
  passport.registerUserSerializer(async (user: User) => user.id)
  passport.registerUserDeserializer(async (id: string) => findUser(id))

  const app = Fastify()
  app.register(formbody)
  // A real application keeps its key across restarts, and sets `secure: true` on the cookie.
  app.register(secureSession, { key: randomBytes(32), cookie: { path: '/', sameSite: 'lax' } })
  app.register(passport.initialize())
  app.register(passport.secureSession())

  // Another site's form must not log a visitor in or out.
  app.addHook('onRequest', async ({ method, headers, protocol, host }, reply) => {
    const isOwn = (headers['sec-fetch-site'] ?? 'same-origin') === 'same-origin' && [undefined, `${protocol}://${host}`].includes(headers.origin)
    if (method === 'POST' && !isOwn) return reply.code(403).send('Forbidden')
  })

  app.get('/login', async (request, reply) => reply.type('text/html').send(page(`
    <p>${escapeHtml(String(reply.flash('error')))}</p>
    <form method="post">
      <label>Name <input name="username"></label>
      <label>Password <input name="password" type="password"></label>
      <button>Log in</button>
    </form>`)))

  const field = { type: 'string', maxLength: 256 }
  app.post('/login', { schema: { body: { type: 'object', properties: { username: field, password: field }, required: ['username', 'password'] } } },
    passport.authenticate('local', { successReturnToOrRedirect: '/', failureRedirect: '/login', failureFlash: true }))

  app.post('/logout', async (request, reply) => {
    await request.logOut()
    return reply.redirect('/login')
  })

  app.get('/', { preValidation: passport.guard({ redirectTo: '/login' }) }, async (request, reply) => reply.type('text/html').send(page(`
    <p>Logged in as ${escapeHtml((request.user as User).id)}</p>
    <form method="post" action="/logout"><button>Log out</button></form>`)))

  return app
}
