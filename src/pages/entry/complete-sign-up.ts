// Asks for the required attributes that a login is waiting for.
import { attributeFields } from '../attributes/fields.js'
import { listOwnAttributes, type Attribute } from '../attributes/schema.js'
import { readNewAttributes } from '../attributes/values.js'
import { form, pageLink, paragraph } from '../html/parts.js'
import type { Page, View } from '../page.js'
import { codeOf, ignoring } from '../serving/interruptions.js'
import { startAgain } from './challenges.js'
import { findWaitingStep, logInBy, urlWithReturnTo } from './return-to.js'

async function listMissing (view: View, challenge: string | undefined): Promise<Attribute[] | undefined> {
  if (challenge === undefined) return undefined
  const names = await view.accounts.listMissingAttributes({ challenge }).catch(ignoring('FPC_INVALID_CHALLENGE'))
  return names && listOwnAttributes(view.site).filter(({ name }) => names.includes(name))
}

const completeSignUp: Page = {
  path: '/login/complete-sign-up',
  needs: 'anyone',
  routes: ['completeSignUp'],
  async show (view) {
    const { t, askedFor: returnTo } = view
    const challenge = findWaitingStep(view)
    const missing = await listMissing(view, challenge)
    if (missing === undefined) return startAgain(view, returnTo)
    // The challenge is in the form, since another tab may begin a login to another account.
    const options = { button: t('form.continue'), action: urlWithReturnTo(view, 'completeSignUp'), values: { challenge } }
    return {
      title: t('sign-up.complete.title'),
      content: [
        paragraph(t('sign-up.complete.lead')),
        form(view, options, attributeFields(view, missing)),
        pageLink(view, 'login', t('page.to-login'), { returnTo })
      ]
    }
  },
  async submit (view) {
    const { askedFor: returnTo, values: { challenge } } = view
    const missing = await listMissing(view, challenge)
    if (missing === undefined) return startAgain(view, returnTo)
    const input = { challenge, attributes: {}, ...readNewAttributes(view, missing) }
    return logInBy(view, 'completeSignUp', input).catch((error) => {
      if (codeOf(error) !== 'FPC_INVALID_CHALLENGE') throw error
      return startAgain(view, returnTo)
    })
  }
}

export const completionPages = { completeSignUp }
