// A login is a detour on the way to a target, the page that was asked for. A target can be bound to one account. The
// binding is part of its text, so that whatever carries the target carries that too: a URL or a cookie.
import { OtherAccountError } from './errors.js'

// A fragment, so that no server sees it if an application's own page redirects to the target as it is.
const BINDING = /#fpc-account=([^#]{1,255})$/
const LONGEST_MAILED_TARGET = 256

const targets = new WeakMap<object, string | undefined>()

/** A target that is bound already stays as it is. A binding gives no right, so it needs no signature. */
export function bindTarget (target: string, accountId: string): string {
  return BINDING.test(target) ? target : `${target}#fpc-account=${encodeURIComponent(accountId)}`
}

export function isBound (target: string | undefined): boolean {
  return bindingOf(target) !== undefined
}

/** What is kept of a target that cannot be used, so that the login stays bound. It is not a place to go. */
export function bindingOf (target: unknown): string | undefined {
  return typeof target === 'string' ? BINDING.exec(target)?.[0] : undefined
}

export function withoutBinding (target: string | undefined): string | undefined {
  return target?.replace(BINDING, '')
}

/** `accountId` is `undefined` for an account that is still to be made. */
export function admits (target: string | undefined, accountId: string | undefined): boolean {
  const bound = BINDING.exec(target ?? '')?.[1]
  return bound === undefined || (accountId !== undefined && bound === encodeURIComponent(accountId))
}

/** Notes where a request is heading, for the logins that it makes and the links that it mails. */
export function noteTarget (request: object, target: string | undefined): void {
  targets.set(request, target)
}

export function isAccountExpected (request: object | undefined, accountId: string | undefined): boolean {
  return admits(request && targets.get(request), accountId)
}

export function requireExpectedAccount (request: object | undefined, accountId: string | undefined): void {
  if (!isAccountExpected(request, accountId)) throw new OtherAccountError()
}

/**
 * Makes a mailed link lead on to the target, in whichever browser it is opened. Its page checks the target again.
 * A stranger may have asked for the mail, so neither their binding nor their Host header may get into it.
 */
export function withTarget (link: string, request: object | undefined, origins: readonly string[]): string {
  const target = request && targets.get(request)
  if (target === undefined || target.length > LONGEST_MAILED_TARGET || isBound(target)) return link
  if (!target.startsWith('/') && !(URL.canParse(target) && origins.includes(new URL(target).origin))) return link
  const hasQuery = link.slice(link.indexOf('#') + 1).includes('?')
  return `${link}${hasQuery ? '&' : '?'}${new URLSearchParams({ returnTo: target })}`
}
