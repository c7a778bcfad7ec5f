// Runs the browser's side of each ceremony around the methods of a client. Like them, nothing here throws.
import type { Failure, Result } from '../../client/result.js'
import { toJson } from './credential.js'

export type { Failure, Result, Success } from '../../client/result.js'

/** For the `routes` option of `createClient()`. */
export const passkeyRoutes = {
  passkeyRegisterOptions: 'POST /passkeys/register/options',
  passkeyRegister: 'POST /passkeys/register',
  passkeyLoginOptions: 'POST /passkeys/login/options',
  passkeyLogin: 'POST /passkeys/login mode',
  passkeyAnswerOptions: 'POST /passkeys/answer/options',
  passkeyList: 'GET /passkeys',
  passkeyRename: 'PUT /passkeys/:id',
  passkeyRemove: 'DELETE /passkeys/:id',
  passkeySecondFactor: 'POST /passkeys/second-factor',
  adminRemovePasskeys: 'DELETE /admin/accounts/:id/passkeys'
} as const

// `any`, since the DOM's types are not ours to need, and a client's methods have their server's types.
type Method<Data = any> = (input: any) => Promise<Result<Data>>
const browser = globalThis as { PublicKeyCredential?: any, navigator?: any }

/** Half of the time for which a challenge lasts. */
const RENEW_MS = 300_000

/** A browser runs one ceremony at a time, so a new one ends any that waits for autofill. */
let running: AbortController | undefined

const failure = (code: string, message: string): Failure => ({ ok: false, status: 0, code, message })

export function supportsPasskeys (): boolean {
  return typeof browser.PublicKeyCredential?.parseRequestOptionsFromJSON === 'function'
}

interface Ceremony {
  kind: 'create' | 'get'
  begin: () => Promise<Result<any>>
  autofill?: boolean | undefined
  signal?: AbortSignal | undefined
}

async function run (ceremony: Ceremony): Promise<Result<{ credential: any, options: any }>> {
  const { kind, begin, autofill, signal } = ceremony
  const { PublicKeyCredential: Credential, navigator } = browser
  if (!supportsPasskeys() || (autofill && !await Credential.isConditionalMediationAvailable?.())) {
    return failure('UNSUPPORTED', 'This browser has no passkeys.')
  }
  running?.abort()
  const own = running = new AbortController()
  const startedAt = Date.now()
  const abort = (): void => own.abort()
  if (signal?.aborted) abort()
  signal?.addEventListener('abort', abort)
  // By the clock, since timers stand still while a device sleeps.
  const timer = setInterval(() => autofill && Date.now() - startedAt > RENEW_MS && own.abort('renew'), 1000)
  try {
    const begun = await begin()
    if (!begun.ok) return begun
    const publicKey = Credential[kind === 'create' ? 'parseCreationOptionsFromJSON' : 'parseRequestOptionsFromJSON'](begun.data)
    const credential = await navigator.credentials[kind]({ publicKey, signal: own.signal, ...autofill && { mediation: 'conditional' } })
    return { ok: true, data: { credential: toJson(credential), options: begun.data } }
  } catch (error) {
    if (own.signal.aborted) return own.signal.reason === 'renew' ? run(ceremony) : failure('ABORTED', 'The request was aborted.')
    const { name, message } = error as Error
    if (name === 'InvalidStateError') return failure('PASSKEY_EXISTS', 'This device has a passkey for the account already.')
    return failure(name === 'NotAllowedError' ? 'CANCELLED' : 'PASSKEY_ERROR', message)
  } finally {
    clearInterval(timer)
    signal?.removeEventListener('abort', abort)
  }
}

export async function addPasskey<Data> (
  auth: { passkeyRegisterOptions: Method, passkeyRegister: Method<Data> },
  { name, password }: { name?: string | undefined, password?: string | undefined } = {}
): Promise<Result<Data>> {
  const made = await run({ kind: 'create', begin: () => auth.passkeyRegisterOptions({ password }) })
  return made.ok ? auth.passkeyRegister({ credential: made.data.credential, name }) : made
}

/** For a challenge with `enrolmentRequired`. It adds a passkey as the second factor, and finishes the login. */
export async function enrolPasskey<Data> (
  auth: { mfaEnrol: Method, mfaEnrolConfirm: Method<Data> },
  { challenge, name }: { challenge: string, name?: string | undefined }
): Promise<Result<Data>> {
  const asked = { challenge, method: 'passkey' }
  const begin = () => auth.mfaEnrol(asked).then((begun) => begun.ok ? { ...begun, data: begun.data.options } : begun)
  const made = await run({ kind: 'create', begin })
  return made.ok ? auth.mfaEnrolConfirm({ ...asked, credential: made.data.credential, name }) : made
}

/** With `autofill`, it waits until the user picks a passkey in a field that has `autocomplete="username webauthn"`. */
export async function logInWithPasskey<Data> (
  auth: { passkeyLoginOptions: Method, passkeyLogin: Method<Data> },
  { autofill, signal, ...choices }: Pick<Ceremony, 'autofill' | 'signal'> & { remember?: boolean, deviceToken?: string } = {}
): Promise<Result<Data>> {
  const signed = await run({ kind: 'get', begin: () => auth.passkeyLoginOptions({}), autofill, signal })
  if (!signed.ok) return signed
  const { credential, options: { rpId } } = signed.data
  const result = await auth.passkeyLogin({ credential, ...choices })
  if (!result.ok && result.code === 'FPC_UNKNOWN_PASSKEY') {
    tell('signalUnknownCredential', { rpId, credentialId: credential.id })
  }
  return result
}

/** Gives the input for `mfaVerify` or `mfaStepUpVerify`. */
export async function answerWithPasskey (
  auth: { passkeyAnswerOptions: Method },
  challenge: string
): Promise<Result<{ challenge: string, method: 'passkey', credential: any }>> {
  const signed = await run({ kind: 'get', begin: () => auth.passkeyAnswerOptions({ challenge }) })
  return signed.ok ? { ok: true, data: { challenge, method: 'passkey', credential: signed.data.credential } } : signed
}

/** Lists the account's passkeys, and tells the browser to drop those that have been removed. */
export async function syncPasskeys<Data extends { items: { credentialId: string }[], rpId: string, userHandle: string }> (
  auth: { passkeyList: Method<Data> }
): Promise<Result<Data>> {
  const result = await auth.passkeyList({})
  if (!result.ok) return result
  const { items, rpId, userHandle: userId } = result.data
  const allAcceptedCredentialIds = items.map(({ credentialId }) => credentialId)
  tell('signalAllAcceptedCredentials', { rpId, userId, allAcceptedCredentialIds })
  return result
}

/** Nothing waits for the Signal API, since Safari 26 never settles its promises. */
function tell (method: string, news: object): void {
  new Promise((resolve) => resolve(browser.PublicKeyCredential?.[method]?.(news))).catch(() => {})
}
