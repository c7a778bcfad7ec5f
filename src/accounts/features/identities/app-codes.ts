// The code that takes a login from the browser to an app. It stands for a first factor, and only the app's verifier opens it.
import { hash } from 'node:crypto'
import type { AppCode, SignInRules } from '../../../oauth/backend.js'
import type { Identity } from '../../../oauth/flow/identity.js'
import type { Context } from '../../kernel/context.js'
import type { Client } from '../../kernel/inputs/client.js'
import type { Candidate } from '../../kernel/logins/admission.js'
import { requireGoodStatus } from '../../kernel/logins/pipeline.js'
import { digest, findStoredToken } from '../../kernel/secrets/random-tokens.js'
import { findAccount } from '../../kernel/store/accounts.js'
import type { TokenRow } from '../../kernel/store/tables.js'
import { deleteToken, insertToken } from '../../kernel/store/tokens.js'
import { limitFailures } from './client-limit.js'
import { InvalidAppCodeError } from './errors.js'
import { infoOf } from './policy-info.js'
import { readProviderAddress, type ProviderAddress } from './provider-address.js'
import { checkIdentity } from './sign-in.js'

/** The `data` of a code's token, encrypted since it holds the provider's tokens. */
interface Waiting {
  codeChallenge: string
  generation: number
  skipMfa: boolean
  identity: Identity
  proof: Pick<Candidate, 'method' | 'upstream'>
  /** These two are not in the code of an earlier release, which had linked the identity already. */
  linkByEmail?: boolean
  address?: ProviderAddress
}

export interface Exchange {
  code: string
  codeVerifier: string
}

const CODE_LIFETIME_MS = 60_000

export async function storeAppCode (
  context: Context,
  identity: Identity,
  rules: SignInRules,
  { code, codeChallenge }: AppCode,
  client: Client
): Promise<void> {
  // This only finds the account and refuses one that is barred. The pipeline runs at the exchange.
  const address = readProviderAddress(identity)
  const candidate = await checkIdentity(context, identity, rules, client, address)
  const { account, changes, method, upstream } = candidate
  await requireGoodStatus(context, candidate, { ...account, ...changes })
  const { skipMfa, linkByEmail } = rules
  const proof = { method, upstream }
  const waiting: Waiting = { codeChallenge, generation: account.generation, skipMfa, linkByEmail, address, identity, proof }
  await insertToken(context.db, {
    hash: digest(code),
    purpose: 'app-code',
    account_id: account.id,
    session_id: null,
    data: context.cipher.seal(JSON.stringify(waiting), account.id),
    used_at: null,
    expires_at: Date.now() + CODE_LIFETIME_MS
  })
}

/** `undefined` unless the code is waiting to be exchanged. */
export async function findProviderOfCode (context: Context, code: string): Promise<string | undefined> {
  const token = await findStoredToken(context.db, 'app-code', code)
  return token && open(context, token).identity.profile.provider
}

export async function checkAppCode (context: Context, { code, codeVerifier }: Exchange, client: Client): Promise<Candidate> {
  const { token, waiting } = await limitFailures(context, client, async () => {
    const token = await findStoredToken(context.db, 'app-code', code)
    if (token === undefined) throw new InvalidAppCodeError()
    const waiting = open(context, token)
    const account = await findAccount(context.db, 'id', token.account_id)
    // A wrong verifier leaves the code, or another app that had caught the redirect could spoil the login.
    const isRight = hash('sha256', codeVerifier, 'base64url') === waiting.codeChallenge
    if (!isRight || account?.generation !== waiting.generation) throw new InvalidAppCodeError()
    return { token, waiting }
  })

  const { identity, address, skipMfa, linkByEmail = false, proof: { upstream } } = waiting
  const rules = { skipMfa, linkByEmail, signUp: false, remember: false, mode: 'token', keepsIdToken: false } as const
  const candidate = await checkIdentity(context, identity, rules, client, address)
  if (candidate.account.id !== token.account_id) throw new InvalidAppCodeError()
  return {
    ...candidate,
    upstream,
    info: infoOf(identity),
    describeRefusal: undefined,
    async spend (db, account) {
      if (!await deleteToken(db, token.hash)) throw new InvalidAppCodeError()
      return candidate.spend?.(db, account)
    }
  }
}

function open ({ cipher }: Context, token: TokenRow): Waiting {
  return JSON.parse(cipher.open(token.data!, token.account_id))
}
