// A login that drops a sign-up may end on a page of the application's. So the notice waits for the next one of ours.
import type { FastifyReply } from 'fastify'
import type { Site, View } from '../page.js'
import { findWaitingStep } from './return-to.js'

const NAME = 'dropped'
const KEPT_SECONDS = 86_400

export function leaveLoss ({ keepsakes }: Site, reply: FastifyReply, accountId: string, loss: string): void {
  keepsakes.write(reply, NAME, '', { accountId, loss }, KEPT_SECONDS)
}

/** The notice, if it is for this page's reader. */
export function findLossNotice (view: View): { name: string, text: string } | undefined {
  const left = view.site.keepsakes.read<{ accountId: string, loss: string }>(view.request, NAME, '')
  if (left === undefined) return undefined
  const isForReader = view.name === 'completeSignUp' ? findWaitingStep(view) : view.login?.account.id === left.accountId
  return isForReader ? { name: NAME, text: view.t(`sign-up.dropped.${left.loss}`) } : undefined
}
