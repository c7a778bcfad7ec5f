// Adds the second factor that a login is waiting for.
import { afterEnrolment } from '../account/backup-codes.js'
import {
  describeKey, findOffer, listOfferedFactors, phoneField, SETUP_SECONDS, type Setup
} from '../account/factors.js'
import { codeField } from '../html/common-fields.js'
import type { Content } from '../html/html.js'
import { factorName } from '../html/names.js'
import { form, pageLink, paragraph, section } from '../html/parts.js'
import type { Page, Redirect, View } from '../page.js'
import { codeOf, FormRefused, ignoring } from '../serving/interruptions.js'
import { startAgain } from './challenges.js'
import { afterLoginStep, urlWithReturnTo } from './return-to.js'

const findChallenge = ({ accounts, request }: View): string | undefined => {
  const pending = accounts.mfa.pendingChallenge(request)
  return pending?.enrolmentRequired && pending.challenge
}

const enrol: Page = {
  path: '/login/add-second-factor',
  needs: 'anyone',
  routes: ['mfaEnrol', 'mfaEnrolConfirm'],
  async show (view) {
    const { t, site } = view
    const challenge = findChallenge(view)
    const methods = challenge && await view.accounts.mfa.listEnrolmentMethods({ challenge }).catch(ignoring('FPC_INVALID_CHALLENGE'))
    if (challenge === undefined || !methods) return startAgain(view, view.askedFor)
    const setup = site.keepsakes.read<Setup>(view.request, 'setup', challenge)
    const isChosen = setup !== undefined && setup.method === view.query.method
    return { title: t('enrol.title'), content: isChosen ? confirmation(view, setup) : choices(view, methods) }
  },
  async submit (view) {
    const [challenge, returnTo] = [findChallenge(view), view.askedFor]
    if (challenge === undefined) return startAgain(view, returnTo)
    try {
      const { use, method = '', step } = view.values
      if (step === 'options') return { json: (await view.call('mfaEnrol', { challenge, method })).options ?? {} }
      return await (use === undefined ? confirm(view, challenge) : choose(view, challenge))
    } catch (error) {
      if (codeOf(error) === 'FPC_INVALID_CHALLENGE') return startAgain(view, returnTo)
      throw error
    }
  }
}

function choices (view: View, methods: readonly string[]): Content {
  const { t } = view
  const action = urlWithReturnTo(view, 'enrol')
  const builtIn = listOfferedFactors(view).filter((method) => methods.includes(method)).map((method, index) => {
    const tone = index === 0 ? 'main' : 'quiet'
    const options = { button: t(`enrol.use.${method}`), tone, action, values: { use: method } } as const
    const content = form(view, options, method === 'sms' && phoneField(view))
    return section(factorName(view, method), paragraph(t(`factor.${method}.about`)), content)
  })
  const ofFeatures = methods.filter((method) => findOffer(view, method) !== undefined)
    .map((method) => section(factorName(view, method), findOffer(view, method)!.form(view, action)))
  return [
    paragraph(t(builtIn.length + ofFeatures.length > 0 ? 'enrol.lead' : 'challenge.no-method')),
    builtIn,
    ofFeatures,
    pageLink(view, 'login', t('page.to-login'), { returnTo: view.askedFor })
  ]
}

function confirmation (view: View, { method, uri, secret }: Setup): Content {
  const { t } = view
  return [
    uri === undefined ? paragraph(t(`factor.${method}.prompt`)) : describeKey(view, uri, secret!),
    form(view, { button: t('factors.confirm'), values: { method } }, codeField(view, t('form.code'))),
    pageLink(view, 'enrol', t('challenge.start-again'), { returnTo: view.askedFor })
  ]
}

async function choose (view: View, challenge: string): Promise<Redirect> {
  const { use: method = '', phone } = view.values
  if (!listOfferedFactors(view).includes(method)) return { redirectTo: view.url }
  const { secret, uri } = await view.call('mfaEnrol', { challenge, method, phone }).catch((error) => {
    const needsOther = method === 'email' && ['FPC_INVALID_INPUT', 'FPC_NO_EMAIL'].includes(codeOf(error)!)
    throw needsOther ? new FormRefused([{ text: view.t('enrol.no-mail') }]) : error
  })
  view.site.keepsakes.write(view.reply, 'setup', challenge, { method, secret, uri } satisfies Setup, SETUP_SECONDS)
  return { redirectTo: urlWithReturnTo(view, 'enrol', { method }) }
}

async function confirm (view: View, challenge: string): Promise<Redirect> {
  const { site, values: { method = '', code = '' } } = view
  const offer = findOffer(view, method)
  if (offer === undefined && code.trim() === '') throw view.refuse('code', 'form.required')
  const [returnTo, earlier] = [view.askedFor, view.login?.id]
  const { backupCodes } = await view.call('mfaEnrolConfirm', { ...offer?.read(view) ?? { code }, challenge, method })
  site.keepsakes.clear(view.reply, 'setup')
  return afterEnrolment(view, method, backupCodes, afterLoginStep(view, view.login?.id !== earlier, returnTo))
}

export const enrolmentPages = { enrol }
