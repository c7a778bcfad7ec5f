// tRPC decides for each procedure, so the request is authenticated in createContext, which never replies.
import { fastifyTRPCPlugin, type CreateFastifyContextOptions } from '@trpc/server/adapters/fastify'
import Fastify from 'fastify'
import { apiKeyStrategy, Authenticator } from 'fastify-passport-control'
import { router, type Context, type User } from './router.js'

export async function buildApp (findUser: (key: string) => Promise<User & { suspended?: boolean } | null>) {
  const passport = new Authenticator()
  passport.use(apiKeyStrategy({ verify: findUser }))
  passport.addPolicy<{ suspended?: boolean }>(({ user }) => !user.suspended)

  const createContext = async ({ req, res }: CreateFastifyContextOptions): Promise<Context> =>
    ({ auth: await passport.authenticateRequest<User>('api-key', req, res) })

  const app = Fastify()
  await app.register(passport.initialize())
  await app.register(fastifyTRPCPlugin, { prefix: '/trpc', trpcOptions: { router, createContext } })
  return app
}
