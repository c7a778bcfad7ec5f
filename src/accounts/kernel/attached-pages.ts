// What the kernel needs of the ready-made pages, once they are registered.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Context } from './context.js'

/** What a claim has dropped of a sign-up. With the password, any attributes have gone too. */
export type Loss = 'password' | 'attributes'

export interface AttachedPages {
  /** The sign-up tickets that the browser holds, newest first. */
  listTickets: (request: FastifyRequest) => string[]
  /** Whether a login that this request holds for a step is led to that step's page. */
  showsSteps: (request: FastifyRequest) => boolean
  /** Leaves a notice for the next page. */
  tellOfLoss: (reply: FastifyReply, accountId: string, loss: Loss) => void
}

const attached = new WeakMap<Context, AttachedPages[]>()

export const listAttachedPages = (context: Context): AttachedPages[] => attached.get(context) ?? []

export function attachPages (context: Context, pages: AttachedPages): void {
  attached.set(context, [...listAttachedPages(context), pages])
}

export function showLoss (context: Context, reply: FastifyReply, accountId: string, loss: Loss | undefined): void {
  if (loss !== undefined) listAttachedPages(context)[0]?.tellOfLoss(reply, accountId, loss)
}
