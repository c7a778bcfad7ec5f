import { routeSchemas, type FeatureCall, type LoginChoices, type LoginReply, type Proven } from '../accounts/index.js'
import { described, flag, listOf, object, text, textOrNull, textUpTo, time, timeOrNull } from '../shared/json-schemas.js'
import { LONGEST_NAME } from './manage.js'
import type { PasskeyMethods } from './methods.js'
import type { WebAuthnJson } from './webauthn.js'

const { password, loginChoices, loginReplies, done } = routeSchemas

const name = textUpTo(LONGEST_NAME)
const credential = described('What PublicKeyCredential.toJSON() gives', { type: 'object' })
const options = described('WebAuthn\'s options, as JSON', { type: 'object', additionalProperties: true })
const passkey = described('The passkey',
  object({ id: text, credentialId: text, name: textOrNull, synced: flag, createdAt: time, lastUsedAt: timeOrNull }))

type Options = Promise<{ challenge: string } & Record<string, unknown>>
type Switched = Promise<{ ok: boolean, backupCodes?: string[] }>

export const createRoutes = (methods: PasskeyMethods) => ({
  passkeyRegisterOptions: {
    method: 'POST',
    url: '/passkeys/register/options',
    summary: 'Give fresh proof, and begin to add a passkey',
    needs: 'user',
    input: object({ password }),
    replies: { 200: options },
    handle: ({ login, input }: FeatureCall<Proven>): Options => methods.beginRegistration(login, input)
  },
  passkeyRegister: {
    method: 'POST',
    url: '/passkeys/register',
    summary: 'Add the passkey that the browser has made',
    needs: 'user',
    input: object({ credential, name }, ['credential']),
    replies: { 200: passkey },
    handle: ({ login, input }: FeatureCall<{ credential: WebAuthnJson, name?: string }>) => methods.register(login, input)
  },
  passkeyLoginOptions: {
    method: 'POST',
    url: '/passkeys/login/options',
    summary: 'Begin a login with a passkey',
    needs: 'anyone',
    replies: { 200: options },
    handle: (): Options => methods.beginLogin()
  },
  passkeyLogin: {
    method: 'POST',
    url: '/passkeys/login',
    summary: 'Log in with a passkey',
    needs: 'anyone',
    input: object({ credential, ...loginChoices }, ['credential']),
    replies: loginReplies,
    handle: ({ logIn }: FeatureCall<LoginChoices & { credential: WebAuthnJson, deviceToken?: string }>) =>
      logIn('passkey').catch(explainRefusal) as Promise<LoginReply>
  },
  passkeyAnswerOptions: {
    method: 'POST',
    url: '/passkeys/answer/options',
    summary: 'Begin to answer a second-factor challenge or a step-up with a passkey',
    needs: 'anyone',
    input: object({ challenge: textUpTo(256) }, ['challenge']),
    replies: { 200: options },
    handle: ({ input }: FeatureCall<{ challenge: string }>): Options => methods.beginAnswer(input)
  },
  passkeyList: {
    method: 'GET',
    url: '/passkeys',
    summary: 'List the account\'s passkeys',
    needs: 'user',
    replies: { 200: described('The passkeys', object({ items: listOf(passkey), secondFactor: flag, rpId: text, userHandle: text })) },
    handle: ({ login }: FeatureCall<{}>) => methods.list(login.account.id)
  },
  passkeyRename: {
    method: 'PUT',
    url: '/passkeys/:id',
    summary: 'Rename a passkey',
    needs: 'user',
    input: object({ name }, ['name']),
    replies: { 200: passkey },
    handle: ({ login, input, params }: FeatureCall<{ name: string }>) => methods.rename(login, { id: params.id!, name: input.name })
  },
  passkeyRemove: {
    method: 'DELETE',
    url: '/passkeys/:id',
    summary: 'Give fresh proof, and remove a passkey',
    needs: 'user',
    input: object({ password }),
    replies: { 200: done },
    handle: ({ login, input, params }: FeatureCall<Proven>) => methods.remove(login, { id: params.id!, password: input.password })
  },
  passkeySecondFactor: {
    method: 'POST',
    url: '/passkeys/second-factor',
    summary: 'Give fresh proof, and choose whether other logins ask for a passkey too',
    needs: 'user',
    input: object({ enabled: flag, password }, ['enabled']),
    replies: {
      200: described('With backup codes, shown this once, if the account had none',
        object({ ok: flag, backupCodes: listOf(text) }, ['ok']))
    },
    async handle ({ login, input }: FeatureCall<Proven & { enabled: boolean }>): Switched {
      await methods.setSecondFactor(login, input)
      return { ok: true }
    }
  },
  adminRemovePasskeys: {
    method: 'DELETE',
    url: '/admin/accounts/:id/passkeys',
    summary: 'Remove an account\'s passkeys, and end its logins',
    needs: 'admin',
    follows: ['adminSetPassword'],
    replies: { 200: done },
    handle: ({ login, params }: FeatureCall<{}>) => methods.removeAll(params.id!, login)
  }
} as const)

function explainRefusal (error: Error & { code?: string }): never {
  if (error.code === 'FPC_INVALID_CREDENTIALS') error.message = 'The passkey\'s answer is not valid, has expired or has been used.'
  throw error
}
