import { recordRefusal } from '../activity/log.js'
import type { Context } from '../context.js'
import { InvalidCredentialsError, RateLimitedError } from '../errors.js'
import { describeClient, type Client } from '../inputs/client.js'
import { normalizeEmail } from '../inputs/email-address.js'
import { startResponseFloor } from '../limits/response-floor.js'
import type { Challenge } from '../mfa/challenge.js'
import { refundIfBusy } from '../passwords/hasher.js'
import { checkTypedPassword } from '../passwords/rules.js'
import { findAccount, replacePasswordHash } from '../store/accounts.js'
import { hasActivityFrom } from '../store/activity.js'
import { passGate, readChoices, type Admission, type LoginChoices } from './gate.js'

export interface Credentials extends LoginChoices {
  email: string
  password: string
}

export async function admitByPassword (context: Context, input: Credentials, client?: Client): Promise<Admission | Challenge> {
  const { db, hasher, limiter } = context
  const choices = readChoices(input)
  const password = checkTypedPassword(input.password)
  const email = readAddress(input.email)
  const { network } = describeClient(client)

  const floor = startResponseFloor(context)
  await spendAttempt(context, email, network)
  try {
    const account = await findAccount(db, 'email', email)
    // The client's own count stays, to stop a flood.
    const isRight = await refundIfBusy(hasher.verify(account?.password_hash, password), async () => {
      await limiter.refund('loginPerAccount', email)
      await limiter.refund('loginPerClientAndAccount', network && `${network} ${email}`)
    })
    if (!isRight || account === undefined) {
      if (account !== undefined) await recordRefusal(db, account.id, 'login-failed', { client }, { method: 'password', reason: 'wrong-password' })
      throw new InvalidCredentialsError()
    }
    const passed = await passGate(context, { account, method: 'password', client, ...choices })

    // Only past the gate: a refund for an unconfirmed account would show that its address had been free.
    await limiter.refund('loginPerClient', network)
    await limiter.refund('loginPerAccount', email)
    await limiter.reset('loginPerClientAndAccount', network && `${network} ${email}`)
    // With the queue full, a later login renews it.
    const renewed = hasher.isOutdated(account.password_hash!) && await hasher.hash(password).catch(() => undefined)
    if (renewed) await replacePasswordHash(db, account.id, account.password_hash!, renewed)
    return passed
  } catch (error) {
    if (error instanceof InvalidCredentialsError) await floor()
    throw error
  }
}

// What is no address has no account, and gets the same answer.
function readAddress (input: unknown): string {
  try {
    return normalizeEmail(input)
  } catch {
    throw new InvalidCredentialsError()
  }
}

/** In this order, one client cannot use up an account's attempts. Many can, but not for a network that the owner has used. */
async function spendAttempt ({ db, limiter }: Context, email: string, network: string | null): Promise<void> {
  await limiter.spend('loginPerClient', network)
  await limiter.spend('loginPerClientAndAccount', network && `${network} ${email}`)
  try {
    await limiter.spend('loginPerAccount', email)
  } catch (error) {
    const isOwnersNetwork = error instanceof RateLimitedError && network !== null &&
      await hasActivityFrom(db, email, network, ['login', 'password-reset'])
    if (!isOwnersNetwork) throw error
  }
}
