// The first half of a login or a link: it saves what the callback will need, and gives the provider's URL.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { InvalidOptionError } from '../../core/errors.js'
import type { AuthenticateOptions } from '../../core/options.js'
import { isListedOrigin } from '../../core/origins.js'
import { isSafeTarget } from '../../core/sessions/return-to.js'
import { bindingOf } from '../../shared/detour.js'
import { kApp, type AppRequest } from '../apps/app-request.js'
import type { Context } from '../context.js'
import { queryOf } from '../urls.js'
import { describeAuthentication } from './authentication.js'
import { buildAuthorizationUrl } from './grants.js'
import * as client from './openid-client.vendor.js'
import { PENDING_LIFETIME_MS, type PendingLogin } from './pending-logins.js'

const LONGEST_RETURN_TO = 1024

/** Gives the URL to send the browser to. */
export async function beginLogin (
  context: Context,
  name: string,
  request: FastifyRequest,
  reply: FastifyReply,
  options: AuthenticateOptions & { [kApp]?: AppRequest },
  linkTicket?: string
): Promise<string> {
  const query = queryOf(request)
  const { scope, returnTo = query.get('returnTo'), [kApp]: app } = options
  const redirectUri = redirectUriOf(context, name, options)
  const connection = await context.connectTo(name)
  const extraScopes = typeof scope === 'string' ? scope.split(' ') : scope ?? []
  const scopes = [...new Set([...connection.provider.scopes, ...extraScopes])].filter(Boolean)
  const isOn = (parameter: string): boolean => ['1', 'true', 'on'].includes(query.get(parameter) ?? '')
  const isAgain = connection.reauthenticates && linkTicket === undefined &&
    (context.backend?.takeProofRequest(request, reply) === true || isOn('reauthenticate') || options.reauthenticate === true)
  const authentication = describeAuthentication(connection, query, options, { isAgain, wantsProof: context.backend !== undefined })
  const pending: PendingLogin = {
    provider: name,
    redirectUri,
    verifier: client.randomPKCECodeVerifier(),
    nonce: client.randomNonce(),
    scopes,
    expiresAt: Date.now() + PENDING_LIFETIME_MS,
    returnTo: app === undefined ? safeReturnTo(context, request, returnTo) ?? bindingOf(returnTo) : undefined,
    remember: isOn('remember') || undefined,
    isAgain: isAgain || undefined,
    linkTicket,
    app
  }
  return buildAuthorizationUrl(connection, pending, context.pendingLogins.save(request, reply, pending), authentication)
}

export async function beginLink (
  context: Context,
  name: string,
  request: FastifyRequest,
  reply: FastifyReply,
  { password, returnTo }: { password?: unknown, returnTo?: unknown }
): Promise<string> {
  context.providerOf(name)
  if (context.backend === undefined) throw new InvalidOptionError('accounts', 'given for providers to be linked')
  const ticket = await context.backend.issueLinkTicket(Reflect.get(request, context.passport.userProperty), name, password)
  return beginLogin(context, name, request, reply, { returnTo }, ticket)
}

export function redirectUriOf (
  { baseUrl, prefix }: Context,
  name: string,
  { callbackURL = `${prefix}/${name}/callback` }: AuthenticateOptions
): string {
  const given = String(callbackURL).startsWith('/') ? baseUrl + callbackURL : String(callbackURL)
  const url = URL.canParse(given) ? new URL(given).href : ''
  if (!url.startsWith(`${baseUrl}/`) || /[?#]/.test(url)) {
    throw new InvalidOptionError('callbackURL', 'a path under "baseUrl", with no query')
  }
  return url
}

// Judged by `baseUrl` and not by the request's Host, which the client chooses.
export function safeReturnTo ({ baseUrl, passport, backend }: Context, request: FastifyRequest, target: unknown): string | undefined {
  const origins = [new URL(baseUrl).origin, ...passport.settings.returnToOrigins, ...backend?.trustedOrigins ?? []]
  const isSafe = isSafeTarget(target, request, origins) && (target.startsWith('/') || isListedOrigin(origins, new URL(target).origin))
  return isSafe && Buffer.byteLength(JSON.stringify(target)) <= LONGEST_RETURN_TO ? target : undefined
}
