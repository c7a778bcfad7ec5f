// Checks the credential of an opt-in feature's way in, under a limit and the account's lock.
import { isUnconfirmed, toAccount } from '../account.js'
import { record } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidCredentialsError } from '../errors.js'
import { describeClient, type Client } from '../inputs/client.js'
import { isId } from '../inputs/fields.js'
import { prepareClaim } from '../lifecycle/claim.js'
import { checkGuess } from '../limits/guesses.js'
import { startResponseFloor } from '../limits/response-floor.js'
import { readChoices } from '../logins/admission.js'
import type { CheckCredential } from '../passport/way-in.js'
import { fromBody } from '../passport/ways-in.js'
import type { ShownCredential } from '../proof/record.js'
import { withAccountLocked } from '../store/accounts.js'
import type { AccountRow, Tables } from '../store/tables.js'
import type { FeatureWayIn, Identification } from './definition.js'

interface OwnWayIn {
  method: string
  identify: FeatureWayIn<Tables>
  /** The feature's second factors, which may be the very credential that began the login. */
  ownFactors: readonly string[]
}

export function toCredentialCheck (context: Context, wayIn: OwnWayIn): CheckCredential {
  const { method, identify } = wayIn
  return fromBody(context, async (_context, body: Record<string, unknown>, client) => {
    const choices = readChoices(body)
    const floor = startResponseFloor(context)
    const place = await context.limiter.hold('featureLoginPerClient', describeClient(client).network)
    const verified = await checkGuess(place, async () => {
      const found = await identify(body, client)
      const account = found && await verifyIdentification(context, method, found, client)
      return found && account ? { found, account } : false
    })
    if (!verified) {
      await floor()
      throw new InvalidCredentialsError()
    }

    const { found, account } = verified
    const isClaimed = (row: AccountRow): boolean => found.provesMailbox === true && row.email !== null && isUnconfirmed(row)
    const claimant = { client, signUpTicket: body.signUpTicket }
    const claim = isClaimed(account) ? await prepareClaim(context, context.db, account, claimant) : undefined
    return {
      ...choices,
      ...claim,
      account,
      method,
      client,
      proof: [toShown(wayIn, found)],
      info: found.isMultiFactor === true ? { firstFactor: method } : undefined,
      async spend (db, current) {
        const isSpent = found.spend === undefined || await found.spend(db, toAccount(context, current)) === true
        if (!isSpent || current.generation !== account.generation) throw new InvalidCredentialsError()
        if (claim === undefined || !isClaimed(current)) return current
        await record(db, current.id, 'email-confirmed', { client })
        return claim.spend(db, current)
      }
    }
  })
}

function toShown ({ method, ownFactors }: OwnWayIn, found: Identification<Tables>): ShownCredential {
  const isMultiFactor = found.isMultiFactor === true
  return {
    kind: method,
    id: found.credentialId,
    at: Date.now(),
    counts: isMultiFactor ? 'both' : 'first',
    viaMailbox: found.provesMailbox,
    isUserVerified: found.isUserVerified,
    replacesPassword: isMultiFactor && found.isFreshProof,
    excludes: isMultiFactor ? undefined : ownFactors
  }
}

/** Gives the row that was verified, whose generation then stops a login that has been ended meanwhile. */
async function verifyIdentification (
  context: Context,
  method: string,
  { accountId, verify }: Identification<Tables>,
  client: Client
): Promise<AccountRow | undefined> {
  if (!isId(accountId)) return undefined
  return withAccountLocked(context.db, accountId, async (db, account) => {
    if (account === undefined || await verify(db, toAccount(context, account)) === true) return account
    await record(db, accountId, 'login-failed', { client }, { method, reason: 'wrong-credential' })
    return undefined
  })
}
