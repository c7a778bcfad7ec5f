// How our strategies say that a request brought nothing for them to check.
import type { Strategy } from './strategy.js'

/** A further argument of `fail()` and `pass()`, so that an attempt needs no sixth action to be bound. */
export const kNoCredentials = Symbol('no credentials')

export function failWithoutCredentials (actions: Pick<Strategy, 'fail'>, info?: unknown, status?: number): void {
  const marked: { fail: (info: unknown, status: number | undefined, mark: symbol) => void } = actions
  marked.fail(info, status, kNoCredentials)
}

export function passWithoutCredentials (actions: { pass: (mark: symbol) => void }): void {
  actions.pass(kNoCredentials)
}
