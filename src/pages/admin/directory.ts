// Lists, finds and creates accounts.
import type { Account, Page as PageOf } from '../../accounts/index.js'
import { attributeFields } from '../attributes/fields.js'
import { listAttributes, type Attribute } from '../attributes/schema.js'
import { readNewAttributes } from '../attributes/values.js'
import { emailField } from '../html/common-fields.js'
import { field } from '../html/field.js'
import { html, type Content } from '../html/html.js'
import { buttonLink, facts, form, pageButton, paragraph, rows, type Row } from '../html/parts.js'
import type { Page, View } from '../page.js'
import { codeOf } from '../serving/interruptions.js'
import { describeError } from '../serving/problems.js'
import { describeAccount, nameOf, STATUSES, statusTag } from './describe.js'
import { pagingOf } from './paging.js'

const ACCOUNTS_ON_A_PAGE = 25

const adminAccounts: Page = {
  path: '/admin/accounts',
  needs: 'admin',
  routes: ['adminList'],
  tab: 'tab.admin',
  async show (view) {
    const { t, query } = view
    const [search, status] = [query.search?.trim() || undefined, query.status || undefined]
    const input = { text: search, status, cursor: query.cursor, limit: ACCOUNTS_ON_A_PAGE }
    const { items, next }: PageOf<Account> = await view.call('adminList', input)
    const { previous, urlOfNext } = pagingOf(view, 'adminAccounts', { search, status })
    return {
      title: t('admin.title'),
      content: [
        searchForm(view),
        rows(items.map((account) => toRow(view, account))) || paragraph(t('admin.none')),
        html`<div class="fpc-actions">
          ${previous}
          ${next !== null && buttonLink(urlOfNext(next), t('admin.more'))}
          ${pageButton(view, 'adminNewAccount', t('admin.new.title'))}
          ${pageButton(view, 'adminEndAll', t('admin.end-all'))}
        </div>`
      ]
    }
  }
}

function searchForm (view: View): Content {
  const { t, query } = view
  const options = [{ value: '', label: t('admin.any-status') }, ...STATUSES.map((value) => ({ value, label: t(`status.${value}`) }))]
  return html`<form class="fpc-search" role="search" action="${view.urlOf('adminAccounts')}">
    ${field(view, { name: 'search', label: t('admin.search.label'), type: 'search', value: query.search, isOptional: true })}
    ${field(view, { name: 'status', label: t('admin.status'), options, value: query.status, isOptional: true })}
    <button class="fpc-button fpc-main">${t('admin.search')}</button>
  </form>`
}

function toRow (view: View, account: Account): Row {
  const { id } = account
  return {
    label: view.isOn('adminAccount') ? html`<a href="${view.urlOf('adminAccount', { id })}">${nameOf(account)}</a>` : nameOf(account),
    detail: facts(...describeAccount(view, account)),
    action: statusTag(view, account)
  }
}

export function listEditableAttributes ({ site }: View): Attribute[] {
  return listAttributes(site).filter(({ kind }) => kind !== undefined)
}

const WELCOMES = [
  { route: 'adminStartPasswordReset', lead: 'admin.new.lead', again: 'admin.send-reset' },
  { route: 'adminStartRecovery', lead: 'admin.new.lead.no-passwords', again: 'admin.send-recovery' }
]

const findWelcome = ({ site }: View): typeof WELCOMES[number] | undefined =>
  WELCOMES.find(({ route }) => site.routes.isOn(route))

// The user chooses how to log in, through a link, so that no administrator knows a secret of theirs.
const adminNewAccount: Page = {
  path: '/admin/accounts/new',
  needs: 'admin',
  parent: 'adminAccount',
  routes: ['adminCreate'],
  show: (view) => ({
    title: view.t('admin.new.title'),
    content: [
      findWelcome(view) !== undefined && paragraph(view.t(findWelcome(view)!.lead)),
      form(view, { button: view.t('admin.new.button'), cancel: view.urlOf('adminAccounts') },
        emailField(view, view.t('form.email'), 'off'),
        attributeFields(view, listEditableAttributes(view)))
    ]
  }),
  async submit (view) {
    const input = { email: view.values.email ?? '', ...readNewAttributes(view, listEditableAttributes(view)) }
    const welcome = findWelcome(view)
    const { id, welcomeLink } = await view.call('adminCreate', { ...input, welcomeLink: welcome !== undefined })
    const redirectTo = view.urlOf('adminAccount', { id })
    if (welcome === undefined) return { redirectTo, notice: view.t('admin.saved') }
    const unsent = { text: view.t('admin.new.unsent', { button: view.t(welcome.again) }) }
    if (welcomeLink === 'failed') return { redirectTo, problems: [unsent] }
    try {
      if (welcomeLink !== 'sent') await view.call(welcome.route, {}, { id })
      return { redirectTo, notice: view.t('admin.new.done') }
    } catch (error) {
      const cause = codeOf(error) === 'FPC_SEND_FAILED' ? [] : [{ text: describeError(view, error) }]
      return { redirectTo, problems: [unsent, ...cause] }
    }
  }
}

const adminEndAll: Page = {
  path: '/admin/log-everyone-out',
  needs: 'admin',
  parent: 'adminAccounts',
  routes: ['adminRevokeAllSessions'],
  show: (view) => ({
    title: view.t('admin.end-all'),
    content: [
      paragraph(view.t('admin.end-all.lead')),
      form(view, { button: view.t('admin.end-all'), tone: 'danger', cancel: view.urlOf('adminAccounts') })
    ]
  }),
  async submit (view) {
    await view.call('adminRevokeAllSessions')
    return { redirectTo: view.site.afterLogout, notice: view.t('admin.end-all.done') }
  }
}

export const adminDirectoryPages = { adminAccounts, adminNewAccount, adminEndAll }
