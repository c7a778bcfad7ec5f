// The routes of required second factors and of trusted devices. Each is on only with its option.
import { checkLoginAnswer } from '../../kernel/challenges/answer.js'
import type { AnyAnswer } from '../../kernel/challenges/challenge.js'
import type { Context } from '../../kernel/context.js'
import { InvalidInputError } from '../../kernel/errors.js'
import { isTicked } from '../../kernel/inputs/fields.js'
import { admitAs, modeOf, type GrantBody } from '../../kernel/routes/admit.js'
import { route, type Call, type Environment } from '../../kernel/routes/definition.js'
import { routeOptionsOf } from '../../kernel/routes/overlaps.js'
import {
  account, anyObject, described, done, listOf, object, oneOf, text, textOrNull, textUpTo, time, token, tokenFields
} from '../../kernel/routes/schemas.js'
import { allowsEnrolment, borrowHook, listEnrollable } from './addable.js'
import { LONGEST_CODE_INPUT } from './codes.js'
import { listDevices, revokeDevice, withTrustedDevice } from './devices.js'
import { describeFields, share } from './input-schemas.js'
import { LONGEST_PHONE_INPUT } from './phone-number.js'
import { beginEnrolment, checkEnrolment, type AnyEnrolment } from './required.js'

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

function requireOffered ({ context, request, input }: Call<{ method: string }>): void {
  if (allowsEnrolment(context, routeOptionsOf(request), input.method)) return
  throw new InvalidInputError('method', 'one that this site offers')
}

const code = textUpTo(LONGEST_CODE_INPUT)
const begun = described('What an app needs, or the options of a feature\'s factor. Empty if a code has been sent',
  object({}, { secret: text, uri: text, qrSvg: text, options: anyObject }))
const enrolled = described('As for a login, with backup codes',
  object({ account, backupCodes: listOf(text) }, tokenFields))

/** These take any feature's second factor that has an `enrolment`. */
export function createEnrolmentRoutes (context: Context) {
  const asked = { challenge: token, method: oneOf(listEnrollable(context)) }
  const ofFeatures = [...context.secondFactors.values()].flatMap(({ enrolment }) => enrolment ? [enrolment.fields] : [])
  return {
    mfaEnrol: route({
      method: 'POST',
      url: '/mfa/enrol',
      summary: 'Begin to add the second factor that a login is waiting for',
      input: share(object(asked, { phone: textUpTo(LONGEST_PHONE_INPUT) })),
      replies: { 200: begun },
      isOnByDefault: requiresFactors,
      defaultHooks: (options) => borrowHook('mfaEnrol', options),
      async handle (call) {
        requireOffered(call)
        return beginEnrolment(call.context, call.input, call.request)
      }
    }),

    mfaEnrolConfirm: route({
      method: 'POST',
      url: '/mfa/enrol/confirm',
      summary: 'Turn that factor on with its first code, and finish the login',
      input: describeFields<AnyEnrolment>(asked, [{ code }, ...ofFeatures]),
      replies: { 200: enrolled },
      isOnByDefault: requiresFactors,
      defaultHooks: (options) => borrowHook('mfaEnrolConfirm', options),
      async handle (call) {
        requireOffered(call)
        return await admitAs(call, 'mfa', () => checkEnrolment(call.context, call.input, call.request)) as
          GrantBody & { backupCodes: string[] }
      }
    })
  }
}

export const loginRoutes = {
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
