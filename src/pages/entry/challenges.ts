// The two pages that ask for a second factor: to finish a login, and to step one up before a sensitive change.
import type { Challenge } from '../../accounts/index.js'
import { isBound } from '../../shared/detour.js'
import { offerToAddFactor } from '../account/factors.js'
import { codeField } from '../html/common-fields.js'
import { field } from '../html/field.js'
import { html, type Content } from '../html/html.js'
import { factorName, toWords } from '../html/names.js'
import { form, pageLink, paragraph } from '../html/parts.js'
import { timeFromNow } from '../html/time.js'
import type { Page, Redirect, View } from '../page.js'
import { codeOf, FormRefused } from '../serving/interruptions.js'
import { describeError } from '../serving/problems.js'
import { askedFor, findWaitingStep, forgetReturnTo, logInBy, urlWithReturnTo } from './return-to.js'

type PageName = 'secondFactor' | 'stepUp'

const SENT_METHODS = ['email', 'sms']

const secondFactor: Page = {
  path: '/login/second-factor',
  needs: 'anyone',
  routes: ['mfaVerify'],
  leadsTo: ['enrol'],
  show (view) {
    const pending = view.accounts.mfa.pendingChallenge(view.request)
    if (pending === undefined) return startAgain(view, askedFor(view))
    if (pending.enrolmentRequired) return { redirectTo: urlWithReturnTo(view, 'enrol') }
    if (findWaitingStep(view)) return { redirectTo: urlWithReturnTo(view, 'completeSignUp') }
    const methods = listUsable(view, pending.methods)
    // A code is sent only on request, so a method that needs none comes first.
    const chosen = methods.find((method) => method === view.query.method) ??
      methods.find((method) => !SENT_METHODS.includes(method) && method !== 'backup')
    return {
      title: view.t('challenge.title'),
      content: [
        methods.join() === 'backup' && paragraph(view.t('challenge.backup-only')),
        prompt(view, 'secondFactor', methods, chosen, pending),
        pageLink(view, 'login', view.t('challenge.start-again'), { returnTo: askedFor(view) })
      ]
    }
  },
  async submit (view) {
    const { challenge, use } = view.values
    const returnTo = askedFor(view)
    try {
      if (use !== undefined) return await choose(view, 'secondFactor', challenge)
      return await answer(view, (input) => logInBy(view, 'mfaVerify', { ...input, trustDevice: view.values.trust === 'on' }))
    } catch (error) {
      if (codeOf(error) === 'FPC_INVALID_CHALLENGE') return startAgain(view, returnTo)
      throw error
    }
  }
}

// Another tab may have finished the login, and the login page then says so.
export function startAgain (view: View, returnTo: string | undefined): Redirect {
  const isUnfinished = view.login === undefined || isBound(returnTo)
  const problems = isUnfinished ? [{ text: view.t('error.FPC_INVALID_CHALLENGE') }] : undefined
  return { redirectTo: view.urlOf('login', { returnTo }), problems }
}

const stepUp: Page = {
  path: '/step-up',
  needs: 'user',
  routes: ['mfaStepUp', 'mfaStepUpVerify'],
  replacesLogin: true,
  async show (view) {
    const { t, accounts, request } = view
    const answerable = await accounts.mfa.listStepUpMethods(view.login!)
    if (answerable.length === 0) return { title: t('step-up.title'), content: await offerToAddFactor(view) }
    const methods = listUsable(view, answerable)
    const pending = accounts.mfa.pendingChallenge(request)
    const chosen = pending && methods.find((method) => method === view.query.method)
    return {
      title: t('step-up.title'),
      content: [
        chosen === undefined && paragraph(t('step-up.why')),
        prompt(view, 'stepUp', methods, chosen, pending),
        pageLink(view, 'account', t('form.cancel'))
      ]
    }
  },
  async submit (view) {
    const returnTo = askedFor(view)
    if (view.values.use !== undefined) {
      await view.call('mfaStepUp')
      return choose(view, 'stepUp', view.accounts.mfa.pendingChallenge(view.request)?.challenge)
    }
    try {
      await answer(view, (input) => view.call('mfaStepUpVerify', input))
    } catch (error) {
      if (codeOf(error) !== 'FPC_INVALID_CHALLENGE') throw error
      return { redirectTo: view.urlOf('stepUp', { returnTo }), problems: [{ text: describeError(view, error) }] }
    }
    forgetReturnTo(view)
    return { redirectTo: returnTo ?? view.site.afterLogin }
  }
}

function listUsable ({ site }: View, methods: readonly string[]): string[] {
  return methods
    .filter((method) => site.description.secondFactors.some((each) => each.method === method))
    .filter((method) => site.routes.isOn('mfaSend') || !SENT_METHODS.includes(method))
}

/** The form of the chosen method, and a button for each other. */
function prompt (view: View, page: PageName, methods: string[], chosen: string | undefined, pending: Challenge | undefined): Content {
  const { t } = view
  if (methods.length === 0) return paragraph(t('challenge.no-method'))
  const action = urlWithReturnTo(view, page, { method: chosen })
  const challenge = pending?.challenge
  const others = methods.filter((method) => method !== chosen || SENT_METHODS.includes(method)).map((method, index) => {
    const label = method === chosen
      ? t('challenge.send-again')
      : view.findText(`factor.${method}.use`) ?? t('challenge.use', { factor: factorName(view, method) })
    const tone = chosen === undefined && index === 0 ? 'main' : 'quiet'
    return form(view, { button: label, tone, action, values: { challenge, use: method } })
  })
  if (chosen === undefined) return others
  const ownForm = view.site.sets.find(({ factors }) => factors?.[chosen])?.factors![chosen]
  const choices = page === 'secondFactor' && trustField(view)
  return [
    paragraph(view.findText(`factor.${chosen}.prompt`) ?? t('challenge.prompt')),
    ownForm?.(view, { action, challenge, choices }) ??
      form(view, { button: t('challenge.button'), action, values: { challenge, method: chosen } }, answerFields(view, chosen), choices),
    others.length > 0 && html`<p class="fpc-or">${t('social.or')}</p>${others}`
  ]
}

function trustField (view: View): Content {
  const seconds = view.site.description.trustDevice
  const label = view.t('challenge.trust', { when: timeFromNow(view, new Date(Date.now() + seconds * 1000)) })
  return seconds > 0 && field(view, { name: 'trust', label, type: 'checkbox' })
}

function fieldsOf ({ site }: View, method: string | undefined): Record<string, { type?: unknown }> {
  return site.description.secondFactors.find((each) => each.method === method)?.fields ?? {}
}

function readField (view: View, name: string, { type }: { type?: unknown }): unknown {
  try {
    return type === 'object' ? JSON.parse(view.values[name]!) : view.values[name]
  } catch {
    throw view.refuse(undefined, 'error.request')
  }
}

// What a feature's own factor asks for may be a lasting secret, such as a PIN.
function answerFields (view: View, method: string): Content {
  if (method === 'backup') return codeField(view, view.t('form.backup-code'), false)
  if (method === 'totp' || SENT_METHODS.includes(method)) return codeField(view, view.t('form.code'))
  return Object.keys(fieldsOf(view, method)).map((name) => {
    const label = view.findText(`factor.${method}.field.${name}`) ?? toWords(name)
    return field(view, { name, label, type: 'password', autocomplete: 'off' })
  })
}

async function choose (view: View, page: PageName, challenge: string | undefined): Promise<Redirect> {
  const method = view.values.use!
  const isSent = SENT_METHODS.includes(method)
  if (isSent) await view.call('mfaSend', { challenge, method })
  return { redirectTo: urlWithReturnTo(view, page, { method }), notice: isSent ? view.t('challenge.sent') : undefined }
}

async function answer<Result> (view: View, verify: (input: object) => Promise<Result>): Promise<Result> {
  const { challenge, method } = view.values
  const fields = fieldsOf(view, method)
  const names = Object.keys(fields)
  // An empty answer would count as a wrong guess.
  const empty = names.find((name) => !view.values[name]?.trim())
  if (empty !== undefined) throw view.refuse(empty, 'form.required')
  try {
    return await verify({ challenge, method, ...Object.fromEntries(names.map((name) => [name, readField(view, name, fields[name]!)])) })
  } catch (error) {
    throw codeOf(error) === 'FPC_INVALID_CODE' ? new FormRefused([{ field: names[0], text: describeError(view, error) }]) : error
  }
}

export const challengePages = { secondFactor, stepUp }
