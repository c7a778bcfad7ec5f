// What an administrator does to an account. Each action first says what it will do, and waits for a yes.
import type { Account } from '../../accounts/index.js'
import { emailField } from '../html/common-fields.js'
import { html, type Content } from '../html/html.js'
import { providerName } from '../html/names.js'
import { buttonLink, form, section } from '../html/parts.js'
import type { Page, Redirect, View } from '../page.js'
import { findTarget, identify } from './describe.js'
import { secure, secureFields } from './secure.js'

interface Action {
  route: string
  /** Whether it makes sense for this account. */
  fits?: (account: Account, site: View['site']) => boolean
  isHarmless?: boolean
  input?: (view: View) => object
  fields?: (view: View, account: Account) => Content | Promise<Content>
  /** Calls the route itself, and says what came of it. */
  run?: (view: View, account: Account) => Promise<Omit<Redirect, 'redirectTo'>>
  /** Default: the account's page. */
  next?: (view: View) => string
}

const isActive = ({ status }: Account): boolean => status === 'normal'
const hasAddress = ({ email }: Account): boolean => email !== null

/** Each has the texts `admin.NAME`, `admin.NAME.lead` and `admin.NAME.done`. */
const ACTIONS = new Map<string, Action>(Object.entries({
  restore: { route: 'adminSetStatus', fits: (account) => !isActive(account), isHarmless: true, input: () => ({ status: 'normal' }) },
  impersonate: {
    route: 'adminImpersonate',
    fits: (account) => isActive(account) && !account.roles.includes('admin'),
    isHarmless: true,
    next: ({ site }) => site.afterLogin
  },
  'send-reset': { route: 'adminStartPasswordReset', fits: hasAddress, isHarmless: true },
  'send-recovery': {
    route: 'adminStartRecovery',
    fits: (account, { description }) => hasAddress(account) && !description.usesPasswords,
    isHarmless: true
  },
  'set-email': {
    route: 'adminSetEmail',
    isHarmless: true,
    input: ({ values }) => ({ email: values.email ?? '' }),
    fields: (view) => emailField(view, view.t('form.new-email'), 'off')
  },
  'end-sessions': { route: 'adminRevokeSessions' },
  'reset-factors': { route: 'adminResetMfa' },
  secure: { route: 'adminSecure', fits: hasAddress, fields: secureFields, run: secure },
  suspend: { route: 'adminSetStatus', fits: isActive, input: () => ({ status: 'suspended' }) },
  ban: { route: 'adminSetStatus', fits: ({ status }) => status !== 'banned', input: () => ({ status: 'banned' }) },
  delete: { route: 'adminDelete', next: (view) => view.urlOf('adminAccounts') },
  unlink: { route: 'adminUnlinkIdentity' }
} satisfies Record<string, Action>))

// On their own account, administrators use the same pages as everyone, which ask for proof.
export function canDo ({ site, login }: View, name: string, account: Account): boolean {
  const action = ACTIONS.get(name)
  if (action === undefined || account.id === login!.account.id) return false
  return site.routes.isOn(action.route) && (action.fits?.(account, site) ?? true)
}

/** Each has the text `admin.group.NAME`. */
const GROUPS = {
  help: ['restore', 'send-reset', 'send-recovery', 'set-email', 'impersonate'],
  protect: ['end-sessions', 'reset-factors', 'secure'],
  block: ['suspend', 'ban', 'delete']
}

export function actionGroups (view: View, account: Account): Content {
  if (!view.isOn('adminAction')) return false
  const groups = Object.entries(GROUPS).map(([group, names]) => {
    const buttons = names.filter((action) => canDo(view, action, account)).map((action) => {
      const url = view.urlOf('adminAction', { id: account.id, action })
      return buttonLink(url, view.t(`admin.${action}`), ACTIONS.get(action)!.isHarmless ? 'quiet' : 'danger')
    })
    return buttons.length > 0 &&
      section(view.t(`admin.group.${group}`), html`<div class="fpc-actions fpc-tight">${buttons}</div>`)
  })
  return html`<div class="fpc-groups">${groups}</div>`
}

const backToTarget = (view: View): Redirect => ({ redirectTo: view.urlOf('adminAccount', { id: view.params.id }) })

const adminAction: Page = {
  path: '/admin/accounts/:id/:action',
  needs: 'admin',
  parent: 'adminAccount',
  async show (view) {
    const { t, params: { action: name = '' }, query: { provider = '' } } = view
    const account = await findTarget(view)
    if (!canDo(view, name, account)) return backToTarget(view)
    const { isHarmless, fields } = ACTIONS.get(name)!
    const label = t(`admin.${name}`)
    const lead = `admin.${name}.lead`
    const values = { provider: providerName(view, provider) }
    const { usesPasswords } = view.site.description
    const withoutPasswords = usesPasswords ? undefined : view.findText(`${lead}.no-passwords`, values)
    const cancel = backToTarget(view).redirectTo
    return {
      title: label,
      content: html`${identify(view, account)}
        <p>${withoutPasswords ?? t(lead, values)}</p>
        ${form(view, { button: label, tone: isHarmless ? 'main' : 'danger', cancel }, await fields?.(view, account))}`
    }
  },
  async submit (view) {
    const { params: { id = '', action: name = '' }, query: { provider = '' } } = view
    const account = await findTarget(view)
    if (!canDo(view, name, account)) return backToTarget(view)
    const { route, input, next, run } = ACTIONS.get(name)!
    if (run !== undefined) return { ...backToTarget(view), ...await run(view, account) }
    await view.call(route, input?.(view), { id, provider })
    return { redirectTo: next?.(view) ?? backToTarget(view).redirectTo, notice: view.t(`admin.${name}.done`) }
  }
}

export const adminActionPages = { adminAction }
