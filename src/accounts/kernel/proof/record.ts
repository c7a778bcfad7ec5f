// The record of proof: which credentials a login, a key or a trusted device came from.
// Only this folder decides what a record is worth.

/** One credential, as it was shown. */
export interface ShownCredential {
  /** `'password'`, `'oauth:<provider>'`, or the name of a way in or of a second factor's method. */
  kind: string
  /** Which one, where an account can have several of its kind. */
  id?: string | undefined
  /** In milliseconds since 1970. */
  at: number
  /**
   * A `'waiver'` excuses a login from the second factor, as a trusted device does, and is not one itself.
   * One that the login has `'added'` only lets it go on to set that credential up.
   */
  counts: 'first' | 'second' | 'both' | 'waiver' | 'added'
  viaMailbox?: boolean | undefined
  /** Whether its device said that it had verified its user, as by a PIN. */
  isUserVerified?: boolean | undefined
  /** Whether it stands in for the password before a sensitive change. */
  replacesPassword?: boolean | undefined
  /** The methods of second factor that could be this same credential again. */
  excludes?: readonly string[] | undefined
}

/** Later credentials come last. It is stored as JSON. */
export type Proof = readonly ShownCredential[]

/** The kind of a credential that an earlier release did not record. It may have been any. */
export const UNKNOWN = 'unknown'
/** The kind of what the application has made itself, for which it answers. */
export const APPLICATION = 'application'

export const isFirstFactor = ({ counts }: ShownCredential): boolean => counts === 'first' || counts === 'both'
export const isSecondFactor = ({ counts }: ShownCredential): boolean => counts === 'second' || counts === 'both'

const settles = (credential: ShownCredential): boolean => isSecondFactor(credential) || credential.counts === 'waiver'

function latest (credentials: Proof): number | null {
  return credentials.length === 0 ? null : Math.max(...credentials.map(({ at }) => at))
}

/** When two independent factors were last complete, if ever. */
export const secondFactorAt = (proof: Proof): number | null => latest(proof.filter(isSecondFactor))
export const fullProofAt = (proof: Proof): number | null => latest(proof.filter((each) => each.replacesPassword))
export const addedAt = (proof: Proof): number | null => latest(proof.filter(({ counts }) => counts === 'added'))

export const hasTwoFactors = (proof: Proof): boolean => proof.some(isSecondFactor)

/** Whether a login that has shown this is asked for no second factor. */
export const settlesSecondFactor = (proof: Proof): boolean => proof.some(settles)

type Methods = ReadonlyMap<string, { usesMailbox?: boolean }>

/** The methods that would add nothing to this proof, since they are not independent of its first factor. */
export function listDependentMethods (methods: Methods, proof: Proof): string[] {
  const firsts = proof.filter(({ counts }) => counts === 'first')
  const byMail = firsts.some(({ viaMailbox }) => viaMailbox)
    ? [...methods].filter(([, { usesMailbox }]) => usesMailbox).map(([method]) => method)
    : []
  return [...new Set([...firsts.flatMap(({ excludes = [] }) => excludes), ...byMail])]
}

/** The only way in which a second factor enters a record. One that is not independent leaves it as it is. */
export function addSecondFactor (methods: Methods, proof: Proof, given: Omit<ShownCredential, 'counts' | 'at'>): Proof {
  const { kind, id } = given
  if (listDependentMethods(methods, proof).includes(kind)) return proof
  const others = proof.filter((each) => each.counts !== 'second' || each.kind !== kind || each.id !== id)
  return [...others, { ...given, viaMailbox: methods.get(kind)?.usesMailbox, counts: 'second', at: Date.now() }]
}

/** What a device that is trusted now will show at later logins: the second factor that it was trusted by. */
export function toWaivers (proof: Proof): Proof {
  return proof.filter(isSecondFactor).map(({ kind, id, at, viaMailbox }) => ({ kind, id, at, viaMailbox, counts: 'waiver' }))
}

/** The record of a key that a login makes. A key outlives logins and passwords, so only its second factor matters. */
export function toKeyProof (proof: Proof): Proof {
  // A waiver that was only guessed keeps an old login going, and is not handed on.
  const known = proof.filter(({ kind, counts }) => kind !== UNKNOWN || counts !== 'waiver')
  return known.filter(settles).map(({ kind, id, at, viaMailbox, counts }) => {
    return { kind, id, at, viaMailbox, counts: counts === 'waiver' ? counts : 'second' }
  })
}
