// Records as rows hold them. A row of an earlier release gets the weakest record that keeps its rights. That is done
// when it is read, so it also holds for what a node of that release writes during a rolling deploy.
import type { SessionRow } from '../store/tables.js'
import {
  fullProofAt, listDependentMethods, secondFactorAt, UNKNOWN, type Proof, type ShownCredential
} from './record.js'

type ProofColumns = Pick<SessionRow, 'proof' | 'second_factor_at' | 'full_proof_at' | 'spent_factors'>

/** The last three follow from the record. A request reads only `second_factor_at`, and so parses nothing. */
export function toProofColumns (methods: Parameters<typeof listDependentMethods>[0], proof: Proof): ProofColumns {
  return {
    proof: JSON.stringify(proof),
    second_factor_at: secondFactorAt(proof),
    full_proof_at: fullProofAt(proof),
    spent_factors: listDependentMethods(methods, proof).join(' ') || null
  }
}

export function readProof (session: SessionRow): Proof {
  const stored: Proof = session.proof === null ? guessProof(session) : JSON.parse(session.proof)
  const { second_factor_at: givenAt, full_proof_at: fullAt } = session
  if (secondFactorAt(stored) === givenAt) return stored

  // An earlier release has given or withdrawn the second factor.
  const rest = stored.filter(({ counts }) => counts !== 'second')
    .map((each) => each.counts === 'both' ? { ...each, counts: 'first' as const } : each)
  if (givenAt === null) return rest
  const second: ShownCredential = { kind: UNKNOWN, counts: 'second', at: givenAt }
  return [...rest, ...fullAt === null ? [] : [{ ...second, at: Math.min(fullAt, givenAt), replacesPassword: true }], second]
}

function guessProof (session: SessionRow): Proof {
  if (session.impersonator_id !== null) return []
  const first = guessFirstFactor(session.method, session.spent_factors?.split(' '), session.created_at)
  // Its refresh was never refused for want of a second factor, and a provider may have waived that.
  const isWaived = session.mode === 'token' && session.second_factor_at === null
  return isWaived ? [first, { kind: UNKNOWN, counts: 'waiver', at: session.created_at }] : [first]
}

/** `spent` is the methods that the earlier release kept from answering. */
export function guessFirstFactor (method: string, spent: readonly string[] | undefined, at: number): ShownCredential {
  const viaMailbox = method === 'confirm-email' || spent?.includes('email')
  return { kind: method, counts: 'first', at, viaMailbox, excludes: spent }
}

/** For a trusted device, which is the only token that has a record. */
export function readDeviceProof (data: { proof?: Proof, createdAt: number }): Proof {
  return data.proof ?? [{ kind: UNKNOWN, counts: 'waiver', at: data.createdAt }]
}
