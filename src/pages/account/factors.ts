// Adds and removes the built-in second factors.
import type { MfaStatus } from '../../accounts/index.js'
import { lazy } from '../../core/lazy.js'
import { codeField, proofField } from '../html/common-fields.js'
import { field } from '../html/field.js'
import { html, type Content } from '../html/html.js'
import { factorName } from '../html/names.js'
import { about, form, pageButton, pageLink, paragraph, rows, section, tag, type Row } from '../html/parts.js'
import type { Page, PageSet, Redirect, View } from '../page.js'
import { codeOf, ignoring } from '../serving/interruptions.js'
import { backToAccount } from './back.js'
import { backupCodePages, showBackupCodes } from './backup-codes.js'
import { namingAccount } from './naming.js'

const uqr = lazy<typeof import('uqr')>(() => require('uqr'))

/** What a set-up has shown, so that a reload or a mistyped code shows it again. */
export interface Setup {
  method: string
  secret?: string
  uri?: string
}

/** As long as accounts keep a set-up open. */
export const SETUP_SECONDS = 600
const ROUTES = new Map([
  ['totp', { setUp: 'mfaTotpSetup', confirm: 'mfaTotpConfirm' }],
  ['email', { setUp: 'mfaEmailSetup', confirm: 'mfaEmailConfirm' }],
  ['sms', { setUp: 'mfaSmsSetup', confirm: 'mfaSmsConfirm' }]
])

export function listOfferedFactors ({ site }: View): string[] {
  return site.secondFactors.filter((method) => Object.values(ROUTES.get(method)!).every(site.routes.isOn))
}

export function findOffer ({ site }: View, method: string): NonNullable<PageSet['enrolments']>[string] | undefined {
  return site.sets.find(({ enrolments = {} }) => Object.hasOwn(enrolments, method))?.enrolments![method]
}

async function listAddable (view: View): Promise<string[]> {
  const addable: string[] = await view.accounts.mfa.listAddableMethods(view.login!)
  return listOfferedFactors(view).filter((method) => addable.includes(method))
}

const canAdd = async (view: View, method: string): Promise<boolean> => (await listAddable(view)).includes(method)

/** For a login that is asked for a second factor and has none that it can give. */
export async function offerToAddFactor (view: View): Promise<Content> {
  const { t, accounts, askedFor: returnTo } = view
  const again = pageButton(view, 'login', t('challenge.start-again'), { again: '1', returnTo })
  // The account has a factor that guards its ways in, and only a login of another kind can give it.
  if (await accounts.findMissingProof(view.login!, { changesWaysIn: true }) === 'second-factor') {
    return [paragraph(t('challenge.no-method')), again]
  }
  const builtIn = listOfferedFactors(view)
  const toRow = (method: string): Row | false => {
    const name = factorName(view, method)
    const [page, values] = builtIn.includes(method) ? ['addFactor', { method }] : [findOffer(view, method)?.page, {}]
    const action = page !== undefined && pageButton(view, page, about(t('factors.add'), name), { ...values, returnTo })
    return action !== false && { label: name, action }
  }
  const list = rows((await accounts.mfa.listAddableMethods(view.login!, { forStepUp: true })).map(toRow))
  return [paragraph(t('step-up.no-factor')), list, pageLink(view, 'account', t('page.to-account'))]
}

export function phoneField (view: View): Content {
  return field(view, { name: 'phone', label: view.t('form.phone'), type: 'tel', autocomplete: 'tel', hint: view.t('form.phone-hint') })
}

export async function factorSection (view: View): Promise<Content> {
  const { t, site } = view
  if (!site.routes.isOn('mfaStatus')) return false
  const { methods, backupCodesLeft }: MfaStatus = await view.call('mfaStatus')
  const addable = await listAddable(view)

  const toRow = (method: string): Row | false => {
    const name = factorName(view, method)
    const enabled = methods.find((each) => each.method === method)
    if (enabled === undefined) {
      const action = pageButton(view, 'addFactor', about(t('factors.add'), name), { method })
      return addable.includes(method) && { label: name, detail: t('factors.off'), action }
    }
    return {
      label: name,
      detail: [tag(t('factors.on'), 'good'), ' ', enabled.contact],
      action: pageButton(view, 'removeFactor', about(t('factors.remove'), name), { method })
    }
  }
  const list = rows([
    ...[...ROUTES.keys()].map(toRow),
    methods.length > 0 && {
      label: factorName(view, 'backup'),
      detail: t('backup.left', { count: backupCodesLeft }),
      action: pageButton(view, 'renewBackupCodes', t('backup.renew'))
    }
  ])
  return list && section(t('factors.heading'), html`<p class="fpc-hint">${t('factors.lead')}</p>`, list)
}

const addFactor: Page = {
  path: '/account/second-factors/:method',
  needs: 'proof',
  parent: 'account',
  leadsTo: ['confirmFactor', 'backupCodes'],
  async show (view) {
    const { t, params: { method = '' } } = view
    if (!await canAdd(view, method)) return backToAccount(view)
    return {
      title: factorName(view, method),
      content: [
        paragraph(t(`factor.${method}.about`)),
        form(view, { button: t('form.continue'), cancel: view.urlOf('account') }, method === 'sms' && phoneField(view), proofField(view))
      ]
    }
  },
  async submit (view) {
    const { params: { method = '' }, values: { password, phone }, site, reply } = view
    if (!await canAdd(view, method)) return backToAccount(view)
    const { secret, uri } = await view.call(ROUTES.get(method)!.setUp, { password, phone })
    site.keepsakes.write(reply, 'setup', view.login!.id, { method, secret, uri } satisfies Setup, SETUP_SECONDS)
    return { redirectTo: view.urlOf('confirmFactor', { method, returnTo: view.returnTo }) }
  }
}

const confirmFactor: Page = {
  path: '/account/second-factors/:method/confirm',
  needs: 'user',
  parent: 'addFactor',
  replacesLogin: true,
  async show (view) {
    const { t, site, params: { method } } = view
    const setup = site.keepsakes.read<Setup>(view.request, 'setup', view.login!.id)
    if (setup === undefined || setup.method !== method) return afterLostSetup(view)
    return {
      title: factorName(view, method),
      content: [
        setup.uri === undefined ? paragraph(t(`factor.${method}.prompt`)) : describeKey(view, setup.uri, setup.secret!),
        form(view, { button: t('factors.confirm'), cancel: view.urlOf('account') }, codeField(view, t('form.code'))),
        setup.uri === undefined &&
          pageLink(view, 'addFactor', t('challenge.send-again'), { method, returnTo: view.returnTo })
      ]
    }
  },
  async submit (view) {
    const { params: { method = '' }, values: { code = '' } } = view
    if (!listOfferedFactors(view).includes(method)) return backToAccount(view)
    if (code.trim() === '') throw view.refuse('code', 'form.required')
    const notice = view.t('factors.added', { factor: factorName(view, method) })
    const redirectTo = view.urlOf('backupCodes', { returnTo: view.returnTo })
    try {
      const { backupCodes } = await view.call(ROUTES.get(method)!.confirm, { code })
      view.site.keepsakes.clear(view.reply, 'setup')
      return { ...showBackupCodes(view, backupCodes, notice), redirectTo }
    } catch (error) {
      if (codeOf(error) === 'FPC_ALREADY_ENROLLED') return { redirectTo, notice }
      if (codeOf(error) === 'FPC_NO_ENROLMENT') return afterLostSetup(view)
      throw error
    }
  }
}

export function describeKey ({ t }: View, uri: string, secret: string): Content {
  const image = `data:image/svg+xml;base64,${Buffer.from(uqr().renderSVG(uri, { border: 4 })).toString('base64')}`
  return html`<p>${t('factors.scan')}</p>
    <img class="fpc-qr" alt="${t('factors.qr-code')}" src="${image}">
    <p class="fpc-key">
      <code translate="no">${secret.replace(/.{4}(?=.)/g, '$& ')}</code><br>
      <a href="${uri}">${t('factors.open-app')}</a>
    </p>`
}

/** It has been finished, as after Back, or it has expired. */
async function afterLostSetup (view: View): Promise<Redirect> {
  const { method } = view.params
  const { methods } = await view.accounts.mfa.status(view.login!.account.id)
  if (methods.some((each) => each.method === method)) return backToAccount(view)
  const redirectTo = view.urlOf('addFactor', { method, returnTo: view.returnTo })
  return { redirectTo, problems: [{ text: view.t('error.FPC_NO_ENROLMENT') }] }
}

const removeFactor: Page = {
  path: '/account/second-factors/:method/remove',
  needs: 'proof',
  parent: 'account',
  routes: ['mfaDisable'],
  show (view) {
    const { t, params: { method = '' } } = view
    if (!ROUTES.has(method)) return backToAccount(view)
    return {
      title: t('factors.remove.title', { factor: factorName(view, method) }),
      content: [
        paragraph(t('factors.remove.lead')),
        form(view, { button: t('factors.remove'), tone: 'danger', cancel: view.urlOf('account') }, proofField(view))
      ]
    }
  },
  async submit (view) {
    const { params: { method = '' }, values: { password } } = view
    await view.call('mfaDisable', { method, password }).catch(ignoring('FPC_METHOD_NOT_ENABLED'))
    return backToAccount(view, 'factors.removed', { factor: factorName(view, method) })
  }
}

export const factorPages = namingAccount({ addFactor, confirmFactor, removeFactor, ...backupCodePages })
