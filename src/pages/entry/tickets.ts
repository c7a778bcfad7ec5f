// A ticket shows that this browser made a registration, so that confirming it needs no password.
import type { FastifyRequest } from 'fastify'
import type { Site, View } from '../page.js'

const NAME = 'tickets'
const MOST_TICKETS = 3
/** A link that is sent again within this time still finds its ticket. */
const RESENDING_SECONDS = 7 * 86_400

export function listTickets ({ site, request }: { site: Site, request: FastifyRequest }): string[] {
  return site.keepsakes.read<string[]>(request, NAME, '') ?? []
}

export function keepTicket (view: View, ticket: string | undefined): void {
  const { site, reply } = view
  if (ticket === undefined) return
  const tickets = [ticket, ...listTickets(view)].slice(0, MOST_TICKETS)
  site.keepsakes.write(reply, NAME, '', tickets, site.description.lifetimes.confirmation + RESENDING_SECONDS)
}

/** The newest that fits the link. */
export async function findTicket (view: View, token: string): Promise<string | undefined> {
  for (const signUpTicket of listTickets(view)) {
    const link = await view.accounts.inspectLink({ kind: 'confirm-email', token, signUpTicket })
    if (link.state === 'valid' && link.ticketFits) return signUpTicket
  }
  return undefined
}
