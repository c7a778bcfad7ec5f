import { randomBytes } from 'node:crypto'
import secureSession from '@fastify/secure-session'
import Fastify from 'fastify'
import { apiKeyStrategy, Authenticator } from 'fastify-passport-control'

const passport = new Authenticator()
passport.use(apiKeyStrategy({ header: 'x-api-key', verify: (key) => key === 'secret-key' ? { id: 'api-client' } : null }))
passport.registerUserSerializer(async (user: { id: string }) => user.id)
passport.registerUserDeserializer(async (id: string) => ({ id }))

const app = Fastify()
app.register(secureSession, { key: randomBytes(32), cookie: { path: '/', sameSite: 'lax' } })
app.register(passport.initialize())

app.get('/login', async (request) => {
  await request.logIn({ id: 'demo-user' })
  return { loggedIn: true }
})

app.get('/logout', async (request) => {
  await request.logOut()
  return { loggedIn: false }
})

app.get('/protected', async (request, reply) => {
  const result = await passport.authenticateRequest(['session', 'api-key'], request, reply)
  reply.code(result.statusCode)
  return { outcome: result.outcome, user: result.ok ? result.user : null, authContext: request.authContext }
})

app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) }).then((url) => {
  console.log(`Listening on ${url}. Try the session, then the API key, then neither:

curl -c cookies.txt ${url}/login
curl -b cookies.txt ${url}/protected
curl -H 'x-api-key: secret-key' ${url}/protected
curl -b cookies.txt -c cookies.txt ${url}/logout
curl -i -b cookies.txt ${url}/protected`)
}, (error: Error) => {
  console.error(`Could not start: ${error.message}. Set PORT to a free port.`)
  process.exitCode = 1
})
