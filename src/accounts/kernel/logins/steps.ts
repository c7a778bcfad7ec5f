// A step holds a login until something is done. The client gets a challenge, and the login waits in that token's row.
import { isUnconfirmed, toAccount } from '../account.js'
import type { Challenge } from '../challenges/challenge.js'
import { describeChallenge, storeChallenge } from '../challenges/issue.js'
import { readState, type ChallengePurpose } from '../challenges/state.js'
import type { Context } from '../context.js'
import { InvalidChallengeError, NoEmailError } from '../errors.js'
import type { Client } from '../inputs/client.js'
import { canOfferFactor, hasFactorOn, keepsFactorAfterClaim } from '../proof/factors.js'
import { listDependentMethods, settlesSecondFactor } from '../proof/record.js'
import type { AccountRow, Db, TokenRow } from '../store/tables.js'
import { deleteToken } from '../store/tokens.js'
import type { Candidate, PendingLogin } from './admission.js'

export type Step = Pick<ChallengePurpose, 'acceptsOffered' | 'enrols' | 'step'>

/** A second factor to give, or a first one to add. It runs the application's code, so never inside a transaction. */
export async function findFactorStep (context: Context, { proof, claims }: Candidate, account: AccountRow): Promise<Step | undefined> {
  if (settlesSecondFactor(proof)) return undefined
  if (await (claims ? keepsFactorAfterClaim(context, account.id) : hasFactorOn(context.db, account.id))) return {}
  if (!await context.provided.factorRules.isRequired(toAccount(context, account))) return undefined
  // An account that has a passkey must use it. Otherwise its password alone would be enough to add a factor.
  if (!claims && await canOfferFactor(context, account)) return { acceptsOffered: true }
  // Whoever registered another person's address must not leave a factor behind.
  if (isUnconfirmed(account)) throw new NoEmailError()
  return { enrols: true }
}

export async function findFeatureStep (context: Context, db: Db, account: AccountRow, hasPages: boolean): Promise<Step | undefined> {
  for (const { name, isDue } of context.features.flatMap(({ steps = [] }) => steps)) {
    if (await isDue(db, account, { hasPages })) return { step: name }
  }
  return undefined
}

export async function holdLogin (context: Context, db: Db, account: AccountRow, pending: PendingLogin, step: Step): Promise<Challenge> {
  const { method, mode, remember, upstream, proof } = pending
  const excluded = listDependentMethods(context.secondFactors, proof)
  // `spent` is for a node of the release before, which may be the one to finish the login.
  const purpose = { ...step, excluded, login: { method, mode, remember, upstream, proof, spent: excluded } }
  return describeChallenge(context, db, account.id, await storeChallenge(db, account, purpose), purpose)
}

/** The login that a challenge holds, for the pipeline once more. `finishStep` runs as the challenge is spent. */
export function resumeLogin (
  token: TokenRow,
  account: AccountRow,
  client: Client | undefined,
  finishStep: NonNullable<Candidate['spend']>
): Candidate {
  const { login, generation } = readState(token)
  if (login === undefined) throw new InvalidChallengeError()
  return {
    ...login,
    account,
    client,
    info: { firstFactor: login.method },
    async spend (db, current) {
      if (current.generation !== generation || !await deleteToken(db, token.hash)) throw new InvalidChallengeError()
      return finishStep(db, current)
    }
  }
}
