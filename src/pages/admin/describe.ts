import type { Account, AccountStatus } from '../../accounts/index.js'
import { isNameAttribute } from '../../shared/name-attributes.js'
import { attributesOf } from '../attributes/schema.js'
import { html, type Content, type Html } from '../html/html.js'
import { facts, rows, tag } from '../html/parts.js'
import { pastTime } from '../html/time.js'
import type { View } from '../page.js'

export const STATUSES: readonly AccountStatus[] = ['normal', 'pending-review', 'suspended', 'locked', 'banned', 'archived']

export function nameOf ({ email, id }: Account): string {
  return email ?? id
}

export function describeAccount (view: View, account: Account): Content[] {
  const { email, emailVerified, createdAt, roles } = account
  const names = Object.entries(attributesOf(account))
    .flatMap(([key, value]) => isNameAttribute(key) && typeof value === 'string' ? [value] : [])
  return [
    names.length > 0 && html`<bdi>${names.join(' ')}</bdi>`,
    [view.t('admin.created'), ' ', pastTime(view, createdAt)],
    email !== null && !emailVerified && view.t('account.unconfirmed'),
    roles.join(', ')
  ]
}

/** Says whose account a page is about. */
export function identify (view: View, account: Account): Content {
  const detail = facts(...describeAccount(view, account), account.id)
  return rows([{ label: nameOf(account), detail, action: statusTag(view, account) }])
}

export function statusTag (view: View, { status }: Account): Html {
  return tag(view.t(`status.${status}`), status === 'normal' ? 'good' : 'bad')
}

/** The account that the page's path names. */
export function findTarget (view: View): Promise<Account> {
  return view.call('adminFind', {}, { id: view.params.id! })
}
