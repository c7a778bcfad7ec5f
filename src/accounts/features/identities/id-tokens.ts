// A login by an ID token that the client brings. The token must name a nonce of ours, and so works once, as that does.
import type { FastifyRequest } from 'fastify'
import type { NativeProvider } from '../../../oauth/backend.js'
import { OAuthRefusedError, refused, type Refused } from '../../../oauth/errors.js'
import { logRefusal } from '../../../oauth/refusal-log.js'
import type { Context } from '../../kernel/context.js'
import { readChoices, type Candidate, type LoginChoices } from '../../kernel/logins/admission.js'
import { createSingleUseTokens } from '../../kernel/opt-in/single-use-tokens.js'
import { limitFailures } from './client-limit.js'
import { infoOf } from './policy-info.js'
import { checkIdentity } from './sign-in.js'

export interface IdTokenLogin extends LoginChoices {
  idToken: string
  nonce: string
  name?: string | undefined
}

const NONCE_LIFETIME = 15 * 60

const noncesOf = (context: Context) => createSingleUseTokens(context, 'identities')
const purposeOf = ({ name }: NativeProvider): string => `nonce.${name}`

export function issueNonce (context: Context, provider: NativeProvider): Promise<string> {
  return noncesOf(context).issue({ purpose: purposeOf(provider), lifetime: NONCE_LIFETIME })
}

export async function checkIdToken (
  context: Context,
  provider: NativeProvider,
  input: IdTokenLogin,
  request: FastifyRequest
): Promise<Candidate> {
  const choices = readChoices(input)
  const [nonces, purpose] = [noncesOf(context), purposeOf(provider)]
  const staleNonce = (): Error => refused('invalid_state', 'the "nonce" has expired, was used, or was not issued for this provider')
  try {
    const identity = await limitFailures(context, request, async () => {
      if (await nonces.find(purpose, input.nonce) === undefined) throw staleNonce()
      return provider.identify(input)
    })
    const candidate = await checkIdentity(context, identity, { ...provider.rules, ...choices }, request)
    return {
      ...candidate,
      info: infoOf(identity),
      async spend (db, account) {
        if (await nonces.use(purpose, input.nonce, db) === undefined) throw staleNonce()
        return candidate.spend?.(db, account)
      }
    }
  } catch (error) {
    if (error instanceof OAuthRefusedError) logRefusal(request, provider.name, error as Refused)
    throw error
  }
}
