import { proofOfAnswer, startStepUp, stepUp } from '../../kernel/challenges/answer.js'
import type { AnyAnswer, MfaMethod } from '../../kernel/challenges/challenge.js'
import type { Context } from '../../kernel/context.js'
import { NotFoundError } from '../../kernel/errors.js'
import { findKeptChallenge } from '../../kernel/passport/kept-challenge.js'
import { present } from '../../kernel/routes/admit.js'
import { adminRoute, route } from '../../kernel/routes/definition.js'
import {
  account,
  challenge,
  count,
  described,
  done,
  grant,
  listOf,
  object,
  oneOf,
  password,
  text,
  textOf,
  textOrNull,
  textUpTo,
  time,
  token,
  tokenFields
} from '../../kernel/routes/schemas.js'
import { LONGEST_CODE_INPUT } from './codes.js'
import { confirmMethod, proofOfEnrolment, setUpEmail, setUpSms, setUpTotp } from './enrolment.js'
import { AlreadyEnrolledError } from './errors.js'
import { sendCode } from './factors.js'
import { describeFields } from './input-schemas.js'
import { answerChallenge, createEnrolmentRoutes } from './login-routes.js'
import { disableMethod, readStatus, renewBackupCodes, resetMfa } from './manage.js'
import { FACTOR_METHODS, SENT_METHODS, type FactorMethod } from './methods.js'
import { LONGEST_PHONE_INPUT } from './phone-number.js'

const code = textUpTo(LONGEST_CODE_INPUT)
const sent = described('A code has been sent', done)
const backupCodes = described('New backup codes, shown this once', object({ backupCodes: listOf(text) }))

const grantWithDevice = described('As for a login. "trustDevice" in the answer adds a deviceToken to tokens',
  object({ account }, { ...tokenFields, deviceToken: text }))

const confirmRoute = <Method extends FactorMethod>(method: Method) => route({
  method: 'POST',
  url: `/mfa/${method}/confirm`,
  summary: `Turn ${method} on with its first code`,
  needs: 'user',
  input: object({ code }),
  replies: { 200: backupCodes },
  handle: ({ context, login, input }) => confirmMethod(context, login, { method, code: input.code }),
  // The backup codes were in the lost reply, and are stored only as hashes.
  retry: { readProof: ({ code }) => proofOfEnrolment(method, code), answer: () => Promise.reject(new AlreadyEnrolledError(method)) }
})

export const mfaRoutes = {
  mfaSend: route({
    method: 'POST',
    url: '/mfa/send',
    summary: 'Send the code for a challenge',
    input: object({ challenge: token, method: oneOf(SENT_METHODS) }),
    replies: { 202: sent },
    handle: ({ context, input, request }) => sendCode(context, input, request)
  }),
  mfaPendingChallenge: route({
    method: 'GET',
    url: '/mfa/challenge',
    summary: 'The challenge that is waiting in the session',
    replies: { 200: challenge },
    handle: async ({ request }) => findKeptChallenge(request) ?? Promise.reject(new NotFoundError('challenge'))
  }),
  mfaStatus: route({
    method: 'GET',
    url: '/mfa',
    summary: 'Which second factors are on',
    needs: 'user',
    replies: {
      200: described('The methods, with masked contacts', object({
        methods: listOf(object({ method: textOf<MfaMethod>(), contact: textOrNull, createdAt: time })),
        backupCodesLeft: count
      }))
    },
    handle: ({ context, login }) => readStatus(context, login.account.id)
  }),
  mfaTotpSetup: route({
    method: 'POST',
    url: '/mfa/totp/setup',
    summary: 'Begin to add an authenticator app',
    needs: 'user',
    input: object({}, { password }),
    replies: { 200: described('What the app needs', object({ secret: text, uri: text, qrSvg: text })) },
    handle: ({ context, login, input }) => setUpTotp(context, login, input)
  }),
  mfaEmailSetup: route({
    method: 'POST',
    url: '/mfa/email/setup',
    summary: 'Begin to add codes by e-mail',
    needs: 'user',
    input: object({}, { password }),
    replies: { 202: sent },
    handle: ({ context, login, input }) => setUpEmail(context, login, input)
  }),
  mfaSmsSetup: route({
    method: 'POST',
    url: '/mfa/sms/setup',
    summary: 'Begin to add codes by SMS',
    needs: 'user',
    input: object({ phone: textUpTo(LONGEST_PHONE_INPUT) }, { password }),
    replies: { 202: sent },
    handle: ({ context, login, input }) => setUpSms(context, login, input)
  }),
  mfaTotpConfirm: confirmRoute('totp'),
  mfaEmailConfirm: confirmRoute('email'),
  mfaSmsConfirm: confirmRoute('sms'),
  mfaDisable: route({
    method: 'POST',
    url: '/mfa/disable',
    summary: 'Turn a method off',
    needs: 'user',
    input: object({ method: oneOf(FACTOR_METHODS) }, { password }),
    replies: { 200: done },
    handle: ({ context, login, input }) => disableMethod(context, login, input)
  }),
  mfaBackupCodes: route({
    method: 'POST',
    url: '/mfa/backup-codes',
    summary: 'Replace the backup codes',
    needs: 'user',
    input: object({}, { password }),
    replies: { 200: backupCodes },
    handle: ({ context, login, input }) => renewBackupCodes(context, login, input)
  }),
  mfaStepUp: route({
    method: 'POST',
    url: '/mfa/step-up',
    summary: 'Get a challenge for a login that needs a recent second factor',
    needs: 'user',
    replies: { 200: challenge },
    handle: ({ context, login }) => startStepUp(context, login)
  }),
  adminResetMfa: adminRoute({
    method: 'DELETE',
    url: '/:id/mfa',
    summary: 'Turn an account\'s second factors off, and end its logins',
    replies: { 200: done },
    handle: ({ context, params, login }) => resetMfa(context, params.id, login)
  })
}

/** These take the answer of any feature's second factor. */
export function createAnswerRoutes (context: Context) {
  const { secondFactors } = context
  const asked = { challenge: token, method: oneOf([...secondFactors.keys()]) }
  const answer = describeFields<AnyAnswer>(asked, [...secondFactors.values()].map(({ fields }) => fields))
  return {
    ...createEnrolmentRoutes(context),
    mfaVerify: route({
      method: 'POST',
      url: '/mfa/verify',
      summary: 'Answer a challenge, and finish the login',
      input: answer,
      replies: { 200: grantWithDevice },
      handle: answerChallenge
    }),
    mfaStepUpVerify: route({
      method: 'POST',
      url: '/mfa/step-up/verify',
      summary: 'Answer that challenge, which replaces the login',
      needs: 'user',
      input: answer,
      replies: { 200: grant },
      handle: async ({ context, login, input }) => present(await stepUp(context, login, input)),
      retry: { readProof: (body, context) => proofOfAnswer(context, body), answer: present }
    })
  }
}
