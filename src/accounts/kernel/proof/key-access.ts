/** What features tell each other about a key that has admitted a request. */
export interface KeyAccess {
  /** The organisation that it is confined to. */
  organizationId: string | null
  /** @internal Which membership of that organisation it came from, and when. It then fits no later one. */
  origin?: { membershipId: string | null, createdAt: number } | undefined
  /** Whether its owner gave a second factor to make it, and still has that factor. */
  hasSecondFactor: boolean
  /** What `tools.proofForKey` gave, as it is stored now. It can only take from `hasSecondFactor`. */
  proof?: string | undefined
}
