// Compiled as CommonJS and as an ES module, with no session plugin installed and no skipLibCheck.
import Fastify from 'fastify'
import passport, { apiKeyStrategy, Authenticator, type AuthResult } from 'fastify-passport-control'

declare module 'fastify' {
  interface PassportUser { id: string }
}

const own: Authenticator = new Authenticator({ timeout: 1000 })
own.use(apiKeyStrategy({ verify: (key) => ({ id: key }) }))

const app = Fastify()
app.register(own.initialize())
app.get('/hook', { preValidation: passport.authenticate('api-key') }, async (request): Promise<string | undefined> => request.user?.id)
app.get('/call', async (request, reply): Promise<string | undefined> => {
  const result: AuthResult = await own.authenticateRequest('api-key', request, reply)
  return result.ok ? result.user.id : request.authContext?.outcome
})
