// The routes that oauthLogin adds for apps. They are built as /login is, and so check and answer as it does.
import type { FastifyInstance } from 'fastify'
import type { Authenticator } from '../../../core/authenticator.js'
import type { AppBackend, NativeProvider } from '../../../oauth/backend.js'
import type { Context } from '../../kernel/context.js'
import { presentTicket } from '../../kernel/lifecycle/claim.js'
import { admitAs, chooseMode } from '../../kernel/routes/admit.js'
import { environmentOf } from '../../kernel/routes/call.js'
import { route, type Route } from '../../kernel/routes/definition.js'
import { addRoute } from '../../kernel/routes/route.js'
import {
  challenge, described, errorReplyWithReason, grant, loginChoices, object, text, textUpTo, token, type Schema
} from '../../kernel/routes/schemas.js'
import { checkAppCode, findProviderOfCode, storeAppCode } from './app-codes.js'
import { checkIdToken, issueNonce } from './id-tokens.js'

const LONGEST_ID_TOKEN = 12_000

// RFC 7636, section 4.1.
const codeVerifier: Schema<string> = { ...textUpTo(128), pattern: '^[A-Za-z0-9._~-]{43,128}$' }
const idTokenInput = object(
  { idToken: textUpTo(LONGEST_ID_TOKEN), nonce: textUpTo(256) },
  { ...loginChoices, name: textUpTo(256), signUpTicket: token }
)
const nonceReply = described('A nonce that works once', object({ nonce: text }))

const exchangeCode = route({
  method: 'POST',
  url: '/exchange-code',
  summary: 'Trade the code that an app was sent back with for tokens',
  input: object({ code: token, codeVerifier }, { signUpTicket: token }),
  replies: { 200: grant, 202: challenge },
  async handle (call) {
    const { context, input } = call
    presentTicket(call.request, input.signUpTicket)
    const name = await findProviderOfCode(context, input.code) ?? 'exchange-code'
    return admitAs(call, name, (request) => checkAppCode(context, input, request))
  }
})

const nonceRoute = (provider: NativeProvider): Route => route({
  method: 'POST',
  url: `/${provider.name}/nonce`,
  summary: `Get a nonce for an ID token from ${provider.name}`,
  replies: { 200: nonceReply },
  handle: async ({ context }) => ({ nonce: await issueNonce(context, provider) })
})

const idTokenRoute = (provider: NativeProvider): Route => route({
  method: 'POST',
  url: `/${provider.name}/id-token`,
  summary: `Log in with an ID token from ${provider.name}`,
  input: idTokenInput,
  // Fastify sends an error's `reason` only if a schema names it.
  replies: { 200: grant, 202: challenge, 401: errorReplyWithReason },
  async handle (call) {
    chooseMode(call)
    presentTicket(call.request, call.input.signUpTicket)
    return admitAs(call, provider.name, (request) => checkIdToken(call.context, provider, call.input, request))
  }
})

export function createAppBackend (context: Context, passport: Authenticator): AppBackend {
  const environment = environmentOf(context, passport)
  const add = (scope: FastifyInstance, name: string, definition: Route): void =>
    addRoute(scope, environment, name, { definition, hooks: {} })
  return {
    cookies: environment.cookies,
    tokens: environment.tokens,
    storeCode: (identity, rules, code, request) => storeAppCode(context, identity, rules, code, request),
    isWaiting: async (code) => await findProviderOfCode(context, code) !== undefined,
    addExchangeRoute: (scope) => add(scope, 'exchangeCode', exchangeCode),
    addIdTokenRoutes (scope, provider) {
      add(scope, `${provider.name}Nonce`, nonceRoute(provider))
      add(scope, `${provider.name}IdToken`, idTokenRoute(provider))
    }
  }
}
