import { definePages, type PageSet } from '../../pages/index.js'
import type { PasskeyMethods } from '../methods.js'
import type { RelyingParty } from '../options.js'
import { accountPages, accountSection } from './account.js'
import { adminRemovePasskeys, adminSection } from './admin.js'
import { answerForm, createLoginPages, enrolment, loginForm } from './login.js'
import { SCRIPT } from './script.js'
import { texts } from './texts.js'

export function createPages (methods: PasskeyMethods, party: RelyingParty): PageSet {
  return definePages({
    texts,
    scripts: { 'passkeys.js': SCRIPT },
    pages: { ...createLoginPages(party), ...accountPages, adminRemovePasskeys },
    factors: { passkey: answerForm },
    enrolments: { passkey: enrolment },
    sections: { login: loginForm, account: (view) => accountSection(view, methods), adminAccount: (view) => adminSection(view, methods) }
  })
}
