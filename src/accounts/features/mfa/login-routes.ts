// The routes of required second factors and of trusted devices. Each is on only with its option.
import { checkLoginAnswer } from '../../kernel/challenges/answer.js'
import type { AnyAnswer } from '../../kernel/challenges/challenge.js'
import { InvalidInputError } from '../../kernel/errors.js'
import { isTicked } from '../../kernel/inputs/fields.js'
import { admitAs, modeOf, type GrantBody } from '../../kernel/routes/admit.js'
import { routesOf } from '../../kernel/routes/call.js'
import { route, type Call, type Environment } from '../../kernel/routes/definition.js'
import {
  account, described, done, listOf, object, oneOf, text, textOrNull, textUpTo, time, token, tokenFields
} from '../../kernel/routes/schemas.js'
import { LONGEST_CODE_INPUT } from './codes.js'
import { listDevices, revokeDevice, withTrustedDevice } from './devices.js'
import { FACTOR_METHODS } from './methods.js'
import { LONGEST_PHONE_INPUT } from './phone-number.js'
import { beginEnrolment, checkEnrolment } from './required.js'

const SETUP_ROUTES = { totp: 'mfaTotpSetup', email: 'mfaEmailSetup', sms: 'mfaSmsSetup' }

const enrolment = { challenge: token, method: oneOf(FACTOR_METHODS) }
const requiresFactors = ({ context }: Environment): boolean => context.settings.mfa.required !== false
const trustsDevices = ({ context }: Environment): boolean => context.settings.mfa.trustDevice > 0

/** Finishes a login, and trusts its device if the user asks for that. */
export function answerChallenge (call: Call<AnyAnswer>): Promise<GrantBody & { deviceToken?: string }> {
  const { context, input, request } = call
  return admitAs(call, 'mfa', async () => {
    const candidate = await checkLoginAnswer(context, input, request)
    const isTrusted = trustsDevices(call) && isTicked(input.trustDevice)
    return isTrusted ? withTrustedDevice(context, candidate, request, modeOf(call, candidate.mode)) : candidate
  }) as Promise<GrantBody>
}

export const loginRoutes = {
  mfaEnrol: route({
    method: 'POST',
    url: '/mfa/enrol',
    summary: 'Begin to add the second factor that a login is waiting for',
    input: object(enrolment, { phone: textUpTo(LONGEST_PHONE_INPUT) }),
    replies: { 200: described('What an app needs. Empty if a code has been sent', object({}, { secret: text, uri: text, qrSvg: text })) },
    isOnByDefault: requiresFactors,
    async handle ({ context, passport, input, request }) {
      if (!routesOf(context, passport).isOn(SETUP_ROUTES[input.method])) throw new InvalidInputError('method', 'one that this site offers')
      return beginEnrolment(context, input, request)
    }
  }),

  mfaEnrolConfirm: route({
    method: 'POST',
    url: '/mfa/enrol/confirm',
    summary: 'Turn that factor on with its first code, and finish the login',
    input: object({ ...enrolment, code: textUpTo(LONGEST_CODE_INPUT) }),
    replies: { 200: described('As for a login, with backup codes', object({ account, backupCodes: listOf(text) }, tokenFields)) },
    isOnByDefault: requiresFactors,
    handle: (call) => admitAs(call, 'mfa', () => checkEnrolment(call.context, call.input, call.request)) as
      Promise<GrantBody & { backupCodes: string[] }>
  }),

  mfaDevices: route({
    method: 'GET',
    url: '/mfa/devices',
    summary: 'The devices that are not asked for a second factor',
    needs: 'user',
    replies: {
      200: described('The devices', object({
        items: listOf(object({ id: text, ip: textOrNull, userAgent: textOrNull, createdAt: time, expiresAt: time }))
      }))
    },
    isOnByDefault: trustsDevices,
    handle: async ({ context, login }) => ({ items: await listDevices(context, login.account.id) })
  }),

  mfaRevokeDevice: route({
    method: 'DELETE',
    url: '/mfa/devices/:id',
    summary: 'Stop trusting a device',
    needs: 'user',
    replies: { 200: done },
    isOnByDefault: trustsDevices,
    handle: ({ context, login, params }) => revokeDevice(context, login, params.id)
  })
}
