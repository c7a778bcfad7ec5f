import { recordRefusal } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { InvalidCredentialsError, RateLimitedError } from '../../kernel/errors.js'
import { describeClient, type Client } from '../../kernel/inputs/client.js'
import { normalizeEmail } from '../../kernel/inputs/email-address.js'
import { checkGuess, holdAll } from '../../kernel/limits/guesses.js'
import { NO_PLACE, type Place } from '../../kernel/limits/limiter.js'
import { startResponseFloor } from '../../kernel/limits/response-floor.js'
import { readChoices, type Candidate, type LoginChoices } from '../../kernel/logins/admission.js'
import { requireGoodStatus } from '../../kernel/logins/pipeline.js'
import { findReasonToBar } from '../../kernel/logins/standing.js'
import { findAccount, replacePasswordHash } from '../../kernel/store/accounts.js'
import { isOwnersNetwork } from '../../kernel/store/activity.js'
import type { AccountRow } from '../../kernel/store/tables.js'
import { checkTypedPassword, requirePasswordsOn } from './rules.js'

export interface Credentials extends LoginChoices {
  email: string
  password: string
}

export async function checkPassword (context: Context, input: Credentials, client?: Client): Promise<Candidate> {
  const { db, limiter, provided: { hasher } } = context
  requirePasswordsOn(context)
  const choices = readChoices(input)
  const password = checkTypedPassword(input.password)
  const email = readAddress(input.email)
  const { network } = describeClient(client)

  const floor = startResponseFloor(context)
  const place = await holdAttempt(context, email, network)
  let account: AccountRow | undefined
  let isRight = false
  await checkGuess(place, async () => {
    account = await findAccount(db, 'email', email)
    isRight = await hasher.verify(account?.password_hash, password)
    // An unconfirmed account counts as a wrong guess, or the limits would show that its address had been free.
    return isRight && findReasonToBar(context, account!) === undefined
  })

  try {
    if (!isRight || account === undefined) {
      if (account !== undefined) {
        await recordRefusal(db, account.id, 'login-failed', { client }, { method: 'password', reason: 'wrong-password' })
      }
      throw new InvalidCredentialsError()
    }
    const proof = [{ kind: 'password', counts: 'first', at: Date.now() } as const]
    const candidate = { ...choices, account, method: 'password', client, proof }
    // Here already, since the refusal of an unconfirmed account must take as long as that of a wrong password.
    await requireGoodStatus(context, candidate, account)
    await limiter.reset('loginPerClientAndAccount', network && `${network} ${email}`)
    return { ...candidate, spend: await prepareRenewal(context, account, password) }
  } catch (error) {
    if (error instanceof InvalidCredentialsError) await floor()
    throw error
  }
}

async function prepareRenewal (
  { provided: { hasher } }: Context,
  { id, password_hash: old }: AccountRow,
  password: string
): Promise<Candidate['spend']> {
  // With the queue full, a later login renews it.
  const renewed = hasher.shouldRenew(old!, password) && await hasher.hash(password).catch(() => undefined)
  return renewed ? (db) => replacePasswordHash(db, id, old!, renewed) : undefined
}

// A malformed address gets the same answer as an unknown one.
function readAddress (input: unknown): string {
  try {
    return normalizeEmail(input)
  } catch {
    throw new InvalidCredentialsError()
  }
}

/**
 * The limits are taken in this order so that one IP address cannot use up an account's attempts.
 * Many together can, so the account's limit does not apply to a network that its owner has used.
 */
function holdAttempt ({ db, limiter }: Context, email: string, network: string | null): Promise<Place> {
  return holdAll(
    () => limiter.hold('loginPerClient', network),
    () => limiter.hold('loginPerClientAndAccount', network && `${network} ${email}`),
    () => limiter.hold('loginPerAccount', email).catch(async (error) => {
      const isSpared = error instanceof RateLimitedError && network !== null && await isOwnersNetwork(db, email, network)
      if (!isSpared) throw error
      return NO_PLACE
    })
  )
}
