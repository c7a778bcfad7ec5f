import { askPoliciesEarly } from '../../../core/engine/apply-policies.js'
import type { Backend } from '../../../oauth/backend.js'
import type { Challenge } from '../../kernel/challenges/challenge.js'
import type { Context } from '../../kernel/context.js'
import { ImpersonationError, MfaRequiredError } from '../../kernel/errors.js'
import { takeProofRequest } from '../../kernel/logins/proof-request.js'
import { loginOf } from '../../kernel/logins/users.js'
import { findTie, tieUser } from '../../kernel/logins/visit.js'
import { enter } from '../../kernel/passport/entrance.js'
import { findKeptChallenge, keepChallenge } from '../../kernel/passport/kept-challenge.js'
import { checkOrigin } from '../../kernel/passport/origin-check.js'
import { AccountSessionManager } from '../../kernel/passport/session-manager.js'
import { noteWayIn } from '../../kernel/passport/site-ways-in.js'
import { toRefusal } from '../../kernel/passport/way-in.js'
import { digest } from '../../kernel/secrets/random-tokens.js'
import { addPoint } from '../../kernel/store/limits.js'
import { createAppBackend } from './app-routes.js'
import { checkLinkTicket, finishLink, issueLinkTicket, unlinkIdentity } from './link.js'
import { endProviderSession, findProviderSession } from './provider-sessions.js'
import { checkIdentity } from './sign-in.js'
import { createVault } from './vault.js'

export function createOAuthBackend (context: Context): Backend {
  return {
    forApps: (passport) => createAppBackend(context, passport),
    loginStrategiesOf: ({ sessionManager }) => sessionManager instanceof AccountSessionManager ? sessionManager.loginStrategies : undefined,
    noteProviders: () => noteWayIn(context, 'provider'),
    async claimState (state, expiresAt) {
      const { points } = await addPoint(context.db, `oauthState:${digest(state)}`, Date.now(), Math.ceil(expiresAt))
      return points === 1
    },
    async signIn (identity, run, rules, info) {
      const entered = await enter(context, run, { ...await checkIdentity(context, identity, rules, run.request), info })
      if (entered === undefined) return { refusal: {} }
      return 'user' in entered ? entered : { refusal: toRefusal(new MfaRequiredError(), entered.challenge) }
    },
    issueLinkTicket: async (user, provider, password) => issueLinkTicket(context, loginOf(context, user), provider, password),
    async link (identity, run, ticket, info) {
      const user = tieUser(await checkLinkTicket(context, ticket), { context, isWithoutLogin: true })
      if (!await askPoliciesEarly(run, user, { info })) return { refusal: {} }
      return { user: Object.assign(user, await finishLink(context, identity, ticket, run.request)), linked: true }
    },
    async unlink (user, provider, password) {
      return unlinkIdentity(context, loginOf(context, user), { provider, password: password as string | undefined })
    },
    vaultOf: (accountId, provider) => createVault(context, accountId, provider),
    refuseImpersonator (user, needsLogin) {
      // Whoever has just linked a provider has proved to be the owner.
      const tie = findTie(context, user)
      if (tie?.isWithoutLogin) return
      const login = needsLogin ? loginOf(context, user) : tie?.login
      if (login?.impersonatorId) throw new ImpersonationError('only the account\'s owner can use its provider tokens')
    },
    keepChallenge: (request, refusal) => keepChallenge(request, refusal as Challenge),
    hasKeptChallenge: (request) => findKeptChallenge(request) !== undefined,
    takeProofRequest: takeProofRequest.bind(undefined, context),
    findProviderSession: findProviderSession.bind(undefined, context),
    endProviderSession: endProviderSession.bind(undefined, context),
    trustedOrigins: context.settings.trustedOrigins,
    checkOrigin: async (request) => checkOrigin(context.settings, request)
  }
}
