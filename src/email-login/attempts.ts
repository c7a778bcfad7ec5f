// Sends the mail, and tells a page what its link is for.
import { randomBytes, randomInt } from 'node:crypto'
import type { Client, FeatureTools } from '../accounts/index.js'
import type { Settings } from './options.js'
import { digest, findAttempt, type Tables } from './tables.js'

export interface EmailLoginMethods {
  /** Mails a link and a code, and resolves the same for any address. The code fits only this `attempt`. */
  send (input: { email: string }, client?: Client): Promise<{ attempt: string }>
  /** The address that a link logs in, or `null` if it no longer works. It changes nothing. */
  inspect (input: { token: string }): Promise<{ email: string } | null>
}

type Refund = () => Promise<void>

/** More than a second factor's, since this code opens the account by itself. */
const CODE_DIGITS = 8

const randomSecret = (): string => randomBytes(32).toString('base64url')

export function createAttempts (tools: FeatureTools<Tables>, { signUp, lifetime }: Settings): EmailLoginMethods {
  const { db, limits } = tools

  // A stranger can use up an address's mails. One in each lifetime goes out all the same, so its owner always has a link that works.
  async function withinAddressLimit (email: string, work: (refund: Refund) => Promise<void>): Promise<void> {
    const assured = await reserve('assuredMail', email)
    const usual = await reserve('mailPerAddress', email)
    if (assured instanceof Error && usual instanceof Error) throw Object.assign(assured, { reason: 'mailbox' })
    const refund = async (): Promise<void> => {
      for (const each of [assured, usual]) if (!(each instanceof Error)) await each()
    }
    await work(refund).catch(async (error) => {
      await refund()
      throw error
    })
  }

  function reserve (name: string, email: string): Promise<Refund | Error> {
    return limits.count([[name, email]], async (refund) => refund)
      .catch((error) => error.statusCode === 429 ? error as Error : Promise.reject(error))
  }

  async function store (email: string, attempt: string, client: Client | undefined, refund: Refund): Promise<void> {
    const account = await tools.findAccount({ email })
    const token = randomSecret()
    const code = String(randomInt(10 ** CODE_DIGITS)).padStart(CODE_DIGITS, '0')
    const isSent = account !== null || signUp
    // Earlier mails stay valid, so that a stranger's requests cannot spoil the one that the owner is about to use.
    await db.insertInto('email_logins').values({
      attempt_hash: digest(attempt),
      link_hash: digest(token),
      code_with_attempt: digest(attempt, isSent ? code : randomSecret()),
      code_with_link: digest(token, code),
      email,
      account_id: account?.id ?? null,
      expires_at: Date.now() + lifetime * 1000
    }).execute()
    if (isSent) await tools.send(account?.id ?? null, { kind: 'email-login', to: email, token, code, isCounted: true, refund }, client)
  }

  return {
    async send (input, client) {
      const email = tools.normalizeEmail(input?.email)
      const floor = tools.startResponseFloor()
      const attempt = randomSecret()
      const refundClient = await limits.count([['mailPerClient', client]], async (refund) => refund)
      await withinAddressLimit(email, (refund) => store(email, attempt, client, () => refund().then(refundClient)))
      await floor()
      return { attempt }
    },

    async inspect (input) {
      const row = await findAttempt(db, 'link_hash', input?.token)
      return row === undefined ? null : { email: row.email }
    }
  }
}
