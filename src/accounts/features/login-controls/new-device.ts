// A device is known by a cookie, or else by its network together with its User-Agent. That decides only whether a mail is sent.
import type { FastifyRequest } from 'fastify'
import { readCookies } from '../../../express/cookies.js'
import { ownCookies } from '../../../shared/own-cookies.js'
import type { Context } from '../../kernel/context.js'
import { describeClient } from '../../kernel/inputs/client.js'
import { notify } from '../../kernel/messages/delivery.js'
import { DAY } from '../../kernel/option-checks.js'
import type { LoginPlace } from '../../kernel/provided.js'
import { digest, randomToken } from '../../kernel/secrets/random-tokens.js'
import type { AccountRow, Db, TokenRow } from '../../kernel/store/tables.js'
import { deleteToken, insertToken, listTokenRows } from '../../kernel/store/tokens.js'

/** The longest that browsers keep a cookie. */
const KNOWN_FOR = 400 * DAY
const MOST_MARKS = 50

/** Gives what to do once the login stands. */
export async function noteDevice (context: Context, db: Db, account: AccountRow, opening: LoginPlace): Promise<(() => void) | undefined> {
  const { settings } = context
  const { client, reply } = opening
  if (!settings.notifyNewDevice || client === undefined) return undefined

  const cookies = ownCookies(settings.baseUrl)
  const cookieName = `${cookies.prefix}${settings.tablePrefix}device`
  const browserId = reply && (readBrowserId(reply.request, cookieName) ?? randomToken())
  const { network, user_agent: userAgent } = describeClient(client)
  // Without its version numbers, which change with every update.
  const signs = [`${network} ${userAgent?.replace(/[\d._]+/g, '')}`, browserId ?? []].flat()
  const marks = signs.map((sign) => digest(`known-device ${account.id} ${sign}`))

  const known = await listTokenRows(db, account.id, ['known-device'], 0)
  const isKnown = known.some(({ hash, expires_at: expiresAt }) => marks.includes(hash) && expiresAt > Date.now())
  const isSignUp = known.length === 0 && Math.max(account.created_at, account.email_verified_at ?? 0) > Date.now() - DAY * 1000
  await keepMarks(db, account.id, marks, known)
  return () => {
    if (reply !== undefined) cookies.set(reply, cookieName, browserId!, KNOWN_FOR)
    if (!isKnown && !isSignUp) notify(context, { account, kind: 'new-device' }, client)
  }
}

function readBrowserId (request: FastifyRequest, cookieName: string): string | undefined {
  return readCookies(request)[cookieName]?.match(/^[\w-]{43}$/)?.[0]
}

async function keepMarks (db: Db, accountId: string, marks: string[], known: TokenRow[]): Promise<void> {
  const others = known.filter(({ hash }) => !marks.includes(hash)).sort((one, other) => other.expires_at - one.expires_at)
  for (const hash of [...marks, ...others.slice(MOST_MARKS - marks.length).map(({ hash }) => hash)]) await deleteToken(db, hash)
  for (const hash of marks) {
    await insertToken(db, {
      hash,
      purpose: 'known-device',
      account_id: accountId,
      session_id: null,
      data: null,
      used_at: null,
      expires_at: Date.now() + KNOWN_FOR * 1000
    })
  }
}
