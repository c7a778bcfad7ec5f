// A browser drops the reply to the first half of a double click, and with it the login for which a code was spent.
// The second half brings the same secret of the form, and gets what the first was given.
import type { Challenge } from '../challenges/challenge.js'
import { findChallenge } from '../challenges/open-challenges.js'
import type { Context } from '../context.js'
import { isRefusal } from '../errors.js'
import { digest } from '../secrets/random-tokens.js'
import { deleteReceipt, insertReceipt, listReceipts } from '../store/receipts.js'
import type { Db } from '../store/tables.js'
import type { Candidate, Handout } from './admission.js'
import type { Opening } from './opening.js'
import { findRetry, type Retry } from './replacement.js'

type Result = { challenge: Challenge } | { loginId: string, seed: string }

export type Repeat = { handout: Handout | undefined } & ({ challenge: Challenge } | { retry: Retry })

const hashOf = (repeatKey: string): string => digest(`repeat ${repeatKey}`)

export async function noteForRepeat (
  { cipher, settings }: Context,
  db: Db,
  opening: Opening | undefined,
  { account, handout }: Candidate,
  result: Result
): Promise<void> {
  if (opening?.repeatKey === undefined) return
  const hash = hashOf(opening.repeatKey)
  // The same form may have made an earlier login.
  await deleteReceipt(db, hash)
  await insertReceipt(db, {
    kind: 'repeat',
    hash,
    account_id: account.id,
    data: cipher.seal(JSON.stringify({ ...result, handout }), opening.repeatKey),
    expires_at: Date.now() + settings.lifetimes.tokenRetry * 1000
  })
}

/** `undefined` unless a request with this key has just been given a login or a challenge, which still stands. */
export async function findRepeat (context: Context, repeatKey: string): Promise<Repeat | undefined> {
  const [receipt] = await listReceipts(context.db, 'repeat', [hashOf(repeatKey)], Date.now())
  if (receipt === undefined) return undefined
  const noted: Result & { handout?: Handout } = JSON.parse(context.cipher.open(receipt.data!, repeatKey))
  const { handout } = noted
  if ('loginId' in noted) {
    const retry = await findRetry(context, noted.loginId, noted.seed)
    return retry && { retry, handout }
  }
  return findChallenge(context, noted.challenge.challenge)
    .then(() => ({ challenge: noted.challenge, handout }), (error) => isRefusal(error) ? undefined : Promise.reject(error))
}
