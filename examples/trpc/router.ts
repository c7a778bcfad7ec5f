import { initTRPC, TRPCError } from '@trpc/server'
import type { AuthResult } from 'fastify-passport-control'

export interface User { id: string, role: 'admin' | 'reader' }
export interface Context { auth: AuthResult<User> }

const trpc = initTRPC.context<Context>().create({ isDev: false })

/** Guests are let in. A veto or a fault is not a guest. */
const publicProcedure = trpc.procedure.use(({ ctx: { auth }, next }) => {
  // Without a message of its own, tRPC would send the client that of the cause.
  if (auth.outcome === 'error') throw new TRPCError({ code: 'INTERNAL_SERVER_ERROR', message: 'Authentication could not be completed.', cause: auth.error })
  if (auth.outcome === 'forbidden') throw new TRPCError({ code: 'FORBIDDEN' })
  return next({ ctx: { user: auth.ok ? auth.user : null } })
})

const userProcedure = publicProcedure.use(({ ctx: { user }, next }) => {
  if (user === null) throw new TRPCError({ code: 'UNAUTHORIZED' })
  return next({ ctx: { user } })
})

const adminProcedure = userProcedure.use(({ ctx: { user }, next }) => {
  if (user.role !== 'admin') throw new TRPCError({ code: 'FORBIDDEN' })
  return next()
})

export const router = trpc.router({
  greeting: publicProcedure.query(({ ctx }) => `Hello, ${ctx.user?.id ?? 'guest'}`),
  me: userProcedure.query(({ ctx }) => ctx.user),
  clearCache: adminProcedure.mutation(({ ctx }) => ({ clearedBy: ctx.user.id }))
})
