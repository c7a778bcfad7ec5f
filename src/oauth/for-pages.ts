// What the ready-made pages need of oauthLogin, whichever of the two is registered first. It loads none of the flow's code.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Redirects } from './endings.js'
import { withParameter } from './urls.js'

export interface OfferedProvider {
  name: string
  /** Where a login begins, as a path under `baseUrl`. */
  path: string
  /** Gives the provider's URL. */
  beginLink: (request: FastifyRequest, reply: FastifyReply, input: { password?: string | undefined, returnTo: string }) => Promise<string>
}

interface Shared {
  providers: OfferedProvider[]
  /** The pages' own, for any redirect that the options leave out. */
  redirects: Redirects
  /** By a callback's request, where it would send a login that is held. */
  mfaRedirects: WeakMap<FastifyRequest, string | undefined>
  /** Where a user who is about to log out must go to end the provider's session too. */
  findLogoutUrl?: (user: unknown) => Promise<string | null>
}

const byAuthenticator = new WeakMap<object, Shared>()

export function sharedWithPages (passport: object): Shared {
  if (!byAuthenticator.has(passport)) byAuthenticator.set(passport, { providers: [], redirects: {}, mfaRedirects: new WeakMap() })
  return byAuthenticator.get(passport)!
}

/** Each is read at its use, since the pages may be registered later. */
export function withDefaultRedirects (passport: object, given: Redirects): Redirects {
  const shared = sharedWithPages(passport)
  return {
    get successRedirect () { return given.successRedirect ?? shared.redirects.successRedirect },
    get failureRedirect () { return given.failureRedirect ?? shared.redirects.failureRedirect },
    get mfaRedirect () { return given.mfaRedirect ?? shared.redirects.mfaRedirect }
  }
}

/** Tells the ready-made login page what a failed visit to a provider was for. Another page's URL stays as it is. */
export function withWayBack (
  passport: object,
  redirects: Redirects,
  { returnTo, isLink }: { returnTo: string | undefined, isLink: boolean }
): Redirects {
  const page = sharedWithPages(passport).redirects.failureRedirect
  if (page === undefined || page !== redirects.failureRedirect) return redirects
  const url = returnTo === undefined ? page : withParameter(page, 'returnTo', returnTo)
  return { failureRedirect: isLink ? withParameter(url, 'link', '1') : url }
}
