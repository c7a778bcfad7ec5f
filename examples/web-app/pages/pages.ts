import type { FastifyPluginAsync } from 'fastify'
import type { Authenticator } from 'fastify-passport-control'
import type { Accounts } from 'fastify-passport-control/accounts'
import type { Demo } from '../demo.js'

export type Pages = FastifyPluginAsync<{ accounts: Accounts, passport: Authenticator, demo: Demo, baseUrl: string }>
