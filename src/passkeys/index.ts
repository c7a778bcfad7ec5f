import { defineFeature, type FeatureTools, type WayInSummary } from '../accounts/index.js'
import { createLogin, trustVerification } from './login.js'
import { createManagement } from './manage.js'
import type { Passkey, PasskeyList, PasskeyMethods } from './methods.js'
import { checkOptions, findRelyingParty, type PasskeyOptions } from './options.js'
import { createPages } from './pages/index.js'
import { createRegistration } from './register.js'
import { createRoutes } from './routes.js'
import { isSecondFactor, listRows, migrations, tables, type Tables } from './tables.js'
import { createWebAuthn } from './webauthn.js'

export type { Passkey, PasskeyList, PasskeyMethods, PasskeyOptions }

declare module '../accounts/index.js' {
  interface SecondFactorMethods {
    passkey: true
  }
}

/** Logs in with WebAuthn. It needs the package `@simplewebauthn/server`. */
export function passkeys (options: PasskeyOptions = {}) {
  checkOptions(options)
  return defineFeature({
    name: 'passkeys',
    tables,
    migrations,
    limits: { registrations: { points: 30, duration: 900 } },

    setUp (tools: FeatureTools<Tables>) {
      const party = findRelyingParty(options, tools.site)
      const webAuthn = createWebAuthn(party)
      const { wayIn, secondFactor, ...loginMethods } = createLogin(tools, webAuthn)
      const { enrolment, ...registration } = createRegistration(tools, webAuthn)
      const methods: PasskeyMethods = { ...registration, ...createManagement(tools, party), ...loginMethods }
      return {
        methods,
        routes: createRoutes(methods),
        waysIn: { passkey: wayIn },
        secondFactors: [{ ...secondFactor, enrolment }],
        afterTwoFactors: trustVerification,
        async listWaysIn (db, { id }) {
          const waysIn = (await listRows(db, id)).map((row): WayInSummary => ({
            type: 'credential',
            name: 'passkey',
            subject: row.id,
            createdAt: new Date(row.created_at),
            excludes: row.verifies_user === 1 ? [] : ['passkey']
          }))
          return await isSecondFactor(db, id) ? [...waysIn, { type: 'second-factor', name: 'passkey' }] : waysIn
        },
        pages: createPages(methods, party)
      }
    }
  })
}
