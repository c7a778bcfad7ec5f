import { InvalidOptionError } from '../../../core/errors.js'
import { redirect, watchReply } from '../../../core/fastify/reply-state.js'
import type { Hook } from '../../../core/fronts/hook.js'
import { rememberReturnTo } from '../../../core/fronts/redirects.js'
import { noticeMissingCall } from '../../../core/mistakes.js'
import { checkOptionNames } from '../../../core/options.js'
import { toLocation } from '../../../express/location.js'
import { ADMIN_ROLE, type Account } from '../account.js'
import type { Context } from '../context.js'
import { SecondFactorRequiredError } from '../errors.js'
import { loginOf } from '../logins/users.js'
import { loginHasTwoFactors } from '../proof/access.js'

export interface SecondFactorGuardOptions {
  /** Seconds within which the second factor must have been given. Default: `lifetimes.freshLogin`. */
  maxAge?: number
  /** Sends the user here instead of answering 403, and remembers `returnTo`. */
  redirectTo?: string
}

const anyAccount = (): boolean => true
const anyAdmin = ({ roles }: Account): boolean => roles.includes(ADMIN_ROLE)

export function createSecondFactorGuard (context: Context, options: SecondFactorGuardOptions = {}): Hook {
  noticeMissingCall('accounts.mfa.guard', options)
  return createGuard(context, options, anyAccount)
}

/** `undefined` unless the plugin's option asks for one. */
export function createAdminFactorGuard (context: Context, adminSecondFactor: boolean | number): Hook | undefined {
  if (adminSecondFactor === false) return undefined
  return createGuard(context, adminSecondFactor === true ? {} : { maxAge: adminSecondFactor }, anyAdmin)
}

function createGuard (context: Context, options: SecondFactorGuardOptions, isGuarded: (account: Account) => boolean): Hook {
  checkOptionNames('accounts.mfa.guard()', options, ['maxAge', 'redirectTo'])
  const { maxAge = context.settings.lifetimes.freshLogin, redirectTo } = options
  if (typeof maxAge !== 'number' || !(maxAge > 0)) throw new InvalidOptionError('maxAge', 'a number of seconds above 0')
  if (redirectTo !== undefined && (typeof redirectTo !== 'string' || redirectTo === '')) throw new InvalidOptionError('redirectTo', 'a URL')

  context.guardedAccounts.add(isGuarded)
  return async function requireSecondFactor (request, reply) {
    if (loginHasTwoFactors(loginOf(context, Reflect.get(request, request.passport.userProperty)), maxAge)) return
    if (redirectTo === undefined) throw new SecondFactorRequiredError()
    rememberReturnTo(request.passport, request)
    watchReply(reply)
    return redirect(reply, toLocation(redirectTo), 302)
  }
}
