// A trusted device is not asked for a second factor at a login. Its token never counts as having given one.
import type { FastifyRequest } from 'fastify'
import { readCookies } from '../../../express/cookies.js'
import { ownCookies } from '../../../shared/own-cookies.js'
import { record } from '../../kernel/activity/log.js'
import type { Context } from '../../kernel/context.js'
import { NotFoundError } from '../../kernel/errors.js'
import { describeClient, type Client } from '../../kernel/inputs/client.js'
import { refuseImpersonator, withActing } from '../../kernel/logins/acting.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import type { Login, Mode } from '../../kernel/logins/login.js'
import { sourceOf } from '../../kernel/logins/visit.js'
import { listDependentMethods, toWaivers, type Proof } from '../../kernel/proof/record.js'
import { readDeviceProof } from '../../kernel/proof/stored.js'
import { withdrawCredential } from '../../kernel/proof/withdrawal.js'
import { digest, findStoredToken, randomToken } from '../../kernel/secrets/random-tokens.js'
import type { AccountRow, Db, TokenRow } from '../../kernel/store/tables.js'
import { deleteToken, insertToken, listTokenRows } from '../../kernel/store/tokens.js'

export interface TrustedDevice {
  id: string
  ip: string | null
  userAgent: string | null
  createdAt: Date
  expiresAt: Date
}

/** Of accounts that share one browser. */
const MOST_IN_COOKIE = 5
const KIND = 'trusted-device'

const cookieNameOf = ({ settings }: Context): string => `${ownCookies(settings.baseUrl).prefix}${settings.tablePrefix}trusted`
const idOf = ({ hash }: TokenRow): string => digest(hash).slice(0, 22)

function tokensInCookie (context: Context, request: FastifyRequest): string[] {
  return readCookies(request)[cookieNameOf(context)]?.split('.').filter((text) => /^[\w-]{43}$/.test(text)).slice(0, MOST_IN_COOKIE) ?? []
}

/** A browser shows its token in a cookie, and any other client in the `deviceToken` of its login. */
export async function findTrustedDevice (context: Context, account: AccountRow, client: Client | undefined, proof: Proof): Promise<Proof> {
  if (context.settings.mfa.trustDevice === 0 || client?.headers === undefined) return []
  const request = client as FastifyRequest
  const dependent = listDependentMethods(context.secondFactors, proof)
  for (const text of [Object(request.body).deviceToken ?? [], tokensInCookie(context, request)].flat().slice(0, MOST_IN_COOKIE + 1)) {
    const token = await findStoredToken(context.db, 'trusted-device', text)
    // The time may have been shortened since.
    if (token?.account_id !== account.id || toDevice(context, token).expiresAt.getTime() <= Date.now()) continue
    // It stands in only for a factor that could answer this login.
    const waivers = readDeviceProof(JSON.parse(token.data!))
    if (waivers.some(({ kind }) => dependent.includes(kind))) continue
    return [...waivers, { kind: KIND, id: idOf(token), counts: 'waiver', at: Date.now() }]
  }
  return []
}

/** `false` if the proof rests on a device that is no longer trusted. */
export async function isStillTrusted (db: Db, accountId: string, proof: Proof): Promise<boolean> {
  const shown = proof.find(({ kind }) => kind === KIND)
  if (shown === undefined) return true
  return (await listTokenRows(db, accountId, ['trusted-device'], Date.now())).some((token) => idOf(token) === shown.id)
}

/** Adds the trust to a login that has just given its second factor, so that both are committed together. */
export function withTrustedDevice (context: Context, candidate: Candidate, request: FastifyRequest, mode: Mode): Candidate {
  const token = randomToken()
  const maxAge = context.settings.mfa.trustDevice
  const value = [token, ...tokensInCookie(context, request)].slice(0, MOST_IN_COOKIE).join('.')
  const { ip, user_agent: userAgent } = describeClient(request)
  return {
    ...candidate,
    handout: mode === 'token' ? { deviceToken: token } : { cookie: { name: cookieNameOf(context), value, maxAge } },
    async spend (db, account) {
      await candidate.spend?.(db, account)
      await record(db, account.id, 'device-trusted', { client: request })
      await insertToken(db, {
        hash: digest(token),
        purpose: 'trusted-device',
        account_id: account.id,
        session_id: null,
        data: JSON.stringify({ ip, userAgent, createdAt: Date.now(), proof: toWaivers(candidate.proof) }),
        used_at: null,
        expires_at: Date.now() + maxAge * 1000
      })
    }
  }
}

function toDevice ({ settings }: Context, token: TokenRow): TrustedDevice {
  const { ip, userAgent, createdAt } = JSON.parse(token.data!)
  const expiresAt = Math.min(token.expires_at, createdAt + settings.mfa.trustDevice * 1000)
  return { id: idOf(token), ip, userAgent, createdAt: new Date(createdAt), expiresAt: new Date(expiresAt) }
}

/** Newest first. */
export async function listDevices (context: Context, accountId: string, db: Db = context.db): Promise<TrustedDevice[]> {
  return (await listTokenRows(db, accountId, ['trusted-device'], Date.now())).map((token) => toDevice(context, token))
    .filter(({ expiresAt }) => expiresAt.getTime() > Date.now())
    .sort((one, other) => other.createdAt.getTime() - one.createdAt.getTime())
}

export function revokeDevice (context: Context, login: Login, id: string): Promise<void> {
  return withActing(context, login, async (db, acting) => {
    refuseImpersonator(acting)
    const token = (await listTokenRows(db, acting.account.id, ['trusted-device'], Date.now())).find((each) => idOf(each) === id)
    if (token === undefined) throw new NotFoundError('trusted device')
    await deleteToken(db, token.hash)
    await withdrawCredential(context, db, acting.account.id, (shown) => shown.kind === KIND && shown.id === id, login.id)
    await record(db, acting.account.id, 'device-revoked', sourceOf(login))
  })
}
