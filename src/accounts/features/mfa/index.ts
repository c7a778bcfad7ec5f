import { isImported } from '../../kernel/account.js'
import { checkLoginAnswer, startStepUp, stepUp } from '../../kernel/challenges/answer.js'
import { bindAll, type Declaration } from '../../kernel/declaration.js'
import { requireAccount } from '../../kernel/logins/authority.js'
import type { Grant } from '../../kernel/logins/login.js'
import { logInDirectly } from '../../kernel/logins/pipeline.js'
import { plainMessage } from '../../kernel/messages/write.js'
import { DAY, HOUR, MINUTE } from '../../kernel/option-checks.js'
import { findKeptChallenge } from '../../kernel/passport/kept-challenge.js'
import { createSecondFactorGuard } from '../../kernel/passport/second-factor-guard.js'
import { fromBody } from '../../kernel/passport/ways-in.js'
import { listFactors } from '../../kernel/store/factors.js'
import { deleteTokens } from '../../kernel/store/tokens.js'
import { listAddableMethods, listEnrolmentMethods } from './addable.js'
import type { MfaAdministration, SecondFactors } from './api.js'
import { createBackupCodes } from './codes.js'
import { findTrustedDevice, isStillTrusted, listDevices, revokeDevice } from './devices.js'
import { confirmMethod, setUpEmail, setUpSms, setUpTotp } from './enrolment.js'
import { createSecondFactors, sendCode } from './factors.js'
import { loginRoutes } from './login-routes.js'
import { disableMethod, isFactorRequired, listStepUpMethods, readStatus, renewBackupCodes, resetMfa } from './manage.js'
import { readMfaOptions } from './options.js'
import { beginEnrolment, checkEnrolment } from './required.js'
import { createAnswerRoutes, mfaRoutes } from './routes.js'
import { listBackupCodes, replaceBackupCodes } from './store.js'

export const mfa: Declaration = {
  name: 'mfa',
  optionNames: ['mfa'],
  readOptions: (options, { appName }) => ({ mfa: readMfaOptions(options.mfa, appName) }),
  tables: {
    backup_codes: { holds: 'second-factors' }
  },
  limits: {
    codeSends: { points: 5, duration: 15 * MINUTE },
    smsPerDay: { points: 20, duration: DAY },
    backupCodeSets: { points: 5, duration: HOUR }
  },
  messages: {
    'mfa-code': plainMessage,
    'mfa-changed': plainMessage
  },

  setUp: (context) => ({
    methods: {
      mfa: {
        ...bindAll(context, {
          status: readStatus,
          listStepUpMethods,
          listEnrolmentMethods,
          listAddableMethods,
          setUpTotp,
          setUpEmail,
          setUpSms,
          confirm: confirmMethod,
          disable: disableMethod,
          renewBackupCodes,
          sendCode,
          enrol: beginEnrolment,
          revokeDevice,
          startStepUp,
          stepUp,
          guard: createSecondFactorGuard
        }),
        verify: async (input, client) => await logInDirectly(context, await checkLoginAnswer(context, input, client)) as Grant,
        async confirmEnrolment (input, client) {
          const candidate = await checkEnrolment(context, input, client)
          return { ...await logInDirectly(context, candidate) as Grant, backupCodes: candidate.handout!.backupCodes! }
        },
        listDevices: async (accountId) => listDevices(context, (await requireAccount(context, accountId)).id),
        pendingChallenge: findKeptChallenge
      } satisfies SecondFactors,
      admin: bindAll(context, { resetMfa }) satisfies MfaAdministration
    },
    routes: () => ({ ...mfaRoutes, ...loginRoutes, ...createAnswerRoutes(context) }),
    waysIn: { mfa: fromBody(context, checkLoginAnswer) },
    secondFactors: createSecondFactors(context),
    // Only a confirmed owner can add one. An imported one may be that of a stranger who used the address.
    survivesClaim: (accountId) => !isImported(accountId),
    provides: {
      async makeBackupCodes (accountId) {
        const { codes, rows } = await createBackupCodes(context, accountId)
        return { codes, store: (db) => replaceBackupCodes(db, accountId, rows) }
      },
      factorRules: {
        isInUse: context.settings.mfa.required !== false,
        isRequired: isFactorRequired.bind(undefined, context),
        findTrustedDevice: findTrustedDevice.bind(undefined, context),
        isStillTrusted
      }
    },
    description: { trustDevice: context.settings.mfa.trustDevice },
    endsWithLogins: ['trusted-device'],
    provenTokens: ['trusted-device'],
    on: { 'second-factors-reset': (db, { id }) => deleteTokens(db, id, ['trusted-device']) },
    exportData: async (db, { id }) => ({
      phone: (await listFactors(db, id)).find(({ method }) => method === 'sms')?.phone ?? null,
      backupCodesLeft: (await listBackupCodes(db, id)).length,
      ...context.settings.mfa.trustDevice > 0 && { trustedDevices: await listDevices(context, id, db) }
    })
  })
}
