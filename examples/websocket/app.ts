// A WebSocket whose handshake is guarded, and which lasts no longer than its token.
import websocket from '@fastify/websocket'
import Fastify from 'fastify'
import { Authenticator } from 'fastify-passport-control'
import { jwtStrategy } from 'fastify-passport-control/jwt'

interface User { id: string, expiresAt: number }

const LONGEST_CONNECTION = 60 * 60 * 1000

export async function buildApp (secret: string | Buffer, siteOrigin: string) {
  const passport = new Authenticator()
  // A browser cannot set a header on a WebSocket, but it does send cookies.
  passport.use(jwtStrategy<User>({
    key: secret,
    algorithms: ['HS256'],
    cookie: 'access_token',
    verify: ({ sub, exp }) => sub === undefined ? null : { id: sub, expiresAt: exp * 1000 }
  }))

  const app = Fastify()
  await app.register(websocket)
  await app.register(passport.initialize())

  // CORS does not apply to WebSockets, so another site's page could connect with the user's cookie. Only browsers send Origin.
  const onRequest = passport.guard({ strategies: 'jwt', allow: (user, { headers }) => (headers.origin ?? siteOrigin) === siteOrigin })

  app.get('/echo', { websocket: true, onRequest }, (socket, request) => {
    const user = request.user as User
    const expiry = setTimeout(() => socket.close(1008, 'Authenticate again'), Math.min(user.expiresAt - Date.now(), LONGEST_CONNECTION))
    socket.on('close', () => clearTimeout(expiry))
    socket.on('message', (text) => socket.send(`${user.id}: ${text}`))
  })

  return app
}
