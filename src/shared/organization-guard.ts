// What API keys and organisations know of each other.

/** The name of the hook that `organizations.guard()` gives. A key that is confined to an organisation opens only routes that have it. */
export const ORGANIZATION_GUARD = 'fastifyPassportControlOrganizationGuard'

/** The key of a `ListTenures` among the methods of organisations. */
export const kListTenures = Symbol('list tenures')

/** One stay of an account in an organisation. Whoever leaves and joins again has another. */
export interface Tenure {
  /** `null` if an earlier release made the membership. */
  membershipId: string | null
  joinedAt: number
}

export interface NamedTenure extends Tenure {
  organizationId: string
  organizationName: string
  requiresSecondFactor: boolean
}

/** All of the account's, oldest first, or only that in one organisation. It costs one query. */
export type ListTenures = (accountId: string, organizationId?: string) => Promise<NamedTenure[]>

/** What a confined key stores if it is older than every membership that has an id. */
export const BEFORE_IDS = 'before-ids'

/** What a confined key stores. */
export const nameTenure = ({ membershipId, joinedAt }: Tenure): string => membershipId ?? `joined-${joinedAt}`

/** A key that an earlier release made names no membership, so the times must show that it came after this one. */
export function isFromTenure (key: { membershipId: string | null, createdAt: number }, tenure: Tenure): boolean {
  if (key.membershipId !== null && key.membershipId !== BEFORE_IDS) return key.membershipId === nameTenure(tenure)
  if (tenure.membershipId === null) return tenure.joinedAt <= key.createdAt
  return key.membershipId === null && tenure.joinedAt < key.createdAt
}
