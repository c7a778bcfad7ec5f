import { activityPages } from './account/activity.js'
import { changePages } from './account/changes.js'
import { dataPages } from './account/data.js'
import { factorPages } from './account/factors.js'
import { overviewPages } from './account/overview.js'
import { providerPages } from './account/providers.js'
import { sessionPages } from './account/sessions.js'
import { adminAccountPages } from './admin/account.js'
import { adminActionPages } from './admin/actions.js'
import { adminDirectoryPages } from './admin/directory.js'
import { challengePages } from './entry/challenges.js'
import { completionPages } from './entry/complete-sign-up.js'
import { enrolmentPages } from './entry/enrolment.js'
import { loginPages } from './entry/login.js'
import { mailedLinkPages } from './entry/mailed-links.js'
import { recoveryPages } from './entry/recovery.js'
import { signUpPages } from './entry/sign-up.js'

/** The tabs come in this order. */
export const BUILT_IN_PAGES = {
  ...loginPages,
  ...challengePages,
  ...enrolmentPages,
  ...signUpPages,
  ...completionPages,
  ...mailedLinkPages,
  ...recoveryPages,
  ...overviewPages,
  ...changePages,
  ...factorPages,
  ...providerPages,
  ...sessionPages,
  ...activityPages,
  ...dataPages,
  ...adminDirectoryPages,
  ...adminAccountPages,
  ...adminActionPages
}

/** Outside pages could have these names before ours did, and keep them. */
export const YIELDING_PAGES = ['completeSignUp', 'pendingBackupCodes', 'recoverAccount']
