// Checks a link or a code, and spends both.
import type { FastifyRequest } from 'fastify'
import type { FeatureTools, Identification } from '../accounts/index.js'
import { requireExpectedAccount } from '../shared/detour.js'
import type { Settings } from './options.js'
import { digest, findAttempt, type AttemptRow, type Tables } from './tables.js'

export const LONGEST_CODE_INPUT = 64

/** As people type and paste it: with spaces or dashes, or in full-width digits. */
function readCode (code: unknown): string {
  const text = typeof code === 'string' || typeof code === 'number' ? String(code).slice(0, LONGEST_CODE_INPUT) : ''
  return text.normalize('NFKC').replace(/[\s\p{Pd}\p{Cf}.]/gu, '')
}

export function createWayIn (tools: FeatureTools<Tables>, { signUp }: Settings) {
  const { db, limits } = tools

  // The token is the proof. A code beside it only shows that a person is there, and guesses at it are not the address's to bear.
  async function findByLink (token: string, code: unknown): Promise<AttemptRow | undefined> {
    const row = await findAttempt(db, 'link_hash', token)
    return !code || row?.code_with_link === digest(token, readCode(code)) ? row : undefined
  }

  // Guesses are counted by address, so that asking for another mail gives no more of them.
  async function findByCode (attempt: unknown, code: unknown): Promise<AttemptRow | undefined> {
    const row = await findAttempt(db, 'attempt_hash', attempt)
    if (row === undefined) return undefined
    const matches = async (): Promise<boolean> => row.code_with_attempt === digest(attempt as string, readCode(code))
    const isRight = await limits.guess('codeGuesses', row.email, () => limits.guess('codeGuessesPerDay', row.email, matches))
    return isRight ? row : undefined
  }

  return async (body: Record<string, unknown>, request: FastifyRequest): Promise<Identification<Tables> | undefined> => {
    const { token, attempt, code } = body
    const row = typeof token === 'string' && token !== '' ? await findByLink(token, code) : await findByCode(attempt, code)
    if (row === undefined) return undefined
    const { email } = row
    const known = row.account_id ?? (await tools.findAccount({ email }))?.id
    requireExpectedAccount(request, known)
    const accountId = known ?? (signUp ? (await tools.createAccount({ email }, request)).id : undefined)
    if (accountId === undefined) return undefined

    return {
      accountId,
      provesMailbox: true,
      verify: async (_locked, account) => account.email === email,
      async spend (locked, account) {
        const spent = await locked.deleteFrom('email_logins').where('attempt_hash', '=', row.attempt_hash).executeTakeFirst()
        return spent.numDeletedRows > 0n && account.email === email
      }
    }
  }
}
